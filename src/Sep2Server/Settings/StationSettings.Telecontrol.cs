using System.Net;

namespace Sep2Server.Settings;

// These settings are for 104 and DNP3 alike.
internal sealed partial class StationSettings
{
    public double DeadbandPct { get; set; } = 0.1;

    public bool RequireSelect { get; set; }

    public ushort MaxCommandAgeSeconds { get; set; } = 10;

    public List<StationPointSettings> Points { get; } = [];

    /// <summary>Each is the addresses or networks of one group's masters, separated by commas.</summary>
    public List<string> RedundancyGroups { get; } = [];

    public int EventLimit { get; set; } = 10_000;

    /// <returns>Null if a part is neither an address nor a network.</returns>
    private static List<IPNetwork>? NetworksOf(string masters)
    {
        List<IPNetwork> networks = [];
        foreach (var part in masters.Split(',', StringSplitOptions.TrimEntries))
        {
            if (IPNetwork.TryParse(part, out var network))
            {
                networks.Add(network);
            }
            else if (IPAddress.TryParse(part, out var address))
            {
                networks.Add(new(address, 8 * address.GetAddressBytes().Length));
            }
            else
            {
                return null;
            }
        }

        return networks;
    }

    private (bool Broken, string Setting, string Cause)[] TelecontrolRules() =>
        [
            (DeadbandPct is not (>= 0 and <= 100), "DeadbandPct", "It is from 0 to 100."),
            (EventLimit is < 1 or > 1_000_000, "EventLimit", "It is from 1 to 1000000."),
            .. RedundancyGroups.Select(
                (masters, index) =>
                    (
                        NetworksOf(masters) is null,
                        $"RedundancyGroups:{index}",
                        "It is IP addresses or networks, separated by commas, such as 192.0.2.1,192.0.2.128/25."
                    )
            ),
        ];
}

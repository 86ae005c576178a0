using System.Net;
using Sep2.Fleet;
using Sep2.Iec104;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal sealed partial class StationSettings
{
    public ushort CommonAddress { get; set; } = 1;

    public double DeadbandPct { get; set; } = 0.1;

    public bool UntimedInterrogation { get; set; }

    public bool RequireSelect { get; set; }

    public ushort MaxCommandAgeSeconds { get; set; } = 10;

    public ushort T1 { get; set; } = 15;

    public ushort T2 { get; set; } = 10;

    public ushort T3 { get; set; } = 20;

    public ushort K { get; set; } = 12;

    public ushort W { get; set; } = 8;

    public TimeZoneInfo TimeZone { get; set; } = TimeZoneInfo.Utc;

    public List<StationPointSettings> Points { get; } = [];

    public ScheduleSettings Schedule { get; } = new();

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

    private static bool IsAddress(int? address) => address is >= 1 and <= ObjectAddress.MaxValue;

    private IEnumerable<(string Setting, string Cause)> Iec104Faults(string name)
    {
        (bool Broken, string Setting, string Cause)[] rules =
        [
            (CommonAddress is 0 or ushort.MaxValue, "CommonAddress", "It is from 1 to 65534."),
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
            (Schedule.PlantNumber > 15, "Schedule:PlantNumber", "It is from 0 to 15."),
            (
                !IsAddress(Schedule.ModeAddress ?? 1),
                "Schedule:ModeAddress",
                $"It is from 1 to {ObjectAddress.MaxValue}."
            ),
            .. Points.Select(
                (point, index) =>
                    (
                        !IsAddress(point.Address) || point.Value is null,
                        $"Points:{index}",
                        $"A point has a Value, and an Address from 1 to {ObjectAddress.MaxValue}."
                    )
            ),
        ];
        return rules.Any(rule => rule.Broken)
            ? rules.Where(rule => rule.Broken).Select(rule => (rule.Setting, rule.Cause))
            : Iec104Options(name).Faults().Concat(Iec104Options(name).Link.Faults().Select(cause => ("", cause)));
    }

    private Iec104StationOptions Iec104Options(string name) =>
        new(name, Group!.Value)
        {
            CommonAddress = new(CommonAddress),
            RedundancyGroups = RedundancyGroups.ConvertAll(masters => NetworksOf(masters)!),
            EventLimit = EventLimit,
            DeadbandPct = DeadbandPct,
            UntimedInterrogation = UntimedInterrogation,
            Points = Points.ConvertAll(point => new StationPoint(new(point.Address!.Value), point.Value!)
            {
                Device = point.Device,
                Scale = point.Scale,
                Deadband = point.Deadband,
            }),
            Schedule = Schedule.ToProfile(),
            Link = new()
            {
                RequireSelect = RequireSelect,
                MaxCommandAge = TimeSpan.FromSeconds(MaxCommandAgeSeconds),
                Link = new()
                {
                    T1 = TimeSpan.FromSeconds(T1),
                    T2 = TimeSpan.FromSeconds(T2),
                    T3 = TimeSpan.FromSeconds(T3),
                    K = K,
                    W = W,
                    TimeZone = TimeZone,
                },
            },
        };
}

internal sealed class StationPointSettings
{
    public int? Address { get; set; }

    public string? Value { get; set; }

    public Id<Device>? Device { get; set; }

    public double Scale { get; set; } = 1;

    public double? Deadband { get; set; }
}

/// <inheritdoc cref="ScheduleProfile"/>
internal sealed class ScheduleSettings
{
    public byte PlantType { get; set; }

    public byte PlantNumber { get; set; }

    public bool PlantNumberFirst { get; set; }

    public ScheduleCrc Crc { get; set; }

    public bool AcceptEitherCrc { get; set; } = true;

    public ScheduleScale Scale { get; set; }

    public ScheduleSign Sign { get; set; }

    public bool PositiveIsConsumption { get; set; }

    public bool CountDaysFromOne { get; set; }

    public ScheduleYear Year { get; set; }

    public ScheduleReplyCause ReplyCause { get; set; } = ScheduleReplyCause.Spontaneous;

    public int? ModeAddress { get; set; }

    public ScheduleProfile ToProfile() =>
        new()
        {
            PlantType = PlantType,
            PlantNumber = PlantNumber,
            PlantNumberFirst = PlantNumberFirst,
            Crc = Crc,
            AcceptEitherCrc = AcceptEitherCrc,
            Scale = Scale,
            Sign = Sign,
            PositiveIsConsumption = PositiveIsConsumption,
            CountDaysFromOne = CountDaysFromOne,
            Year = Year,
            ReplyCause = (Cause)ReplyCause,
            ModeAddress = ModeAddress is { } address ? new(address) : null,
        };
}

internal enum ScheduleReplyCause
{
    Spontaneous = Cause.Spontaneous,
    Activation = Cause.Activation,
}

using System.Net;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2.Pki;

namespace Sep2Server.Settings;

internal sealed class DeviceSettings
{
    private static readonly CsipOptions Defaults = new();

    public IPEndPoint Listen { get; set; } = new(IPAddress.Loopback, 8443);

    public Registration Registration { get; set; }

    public List<Id<Group>> InBandGroups { get; } = [];

    public Profile Profile { get; set; } = Defaults.Profile;

    public bool StrictCsipAus { get; set; }

    public bool OptionalResources { get; set; }

    public Pin Pin { get; set; } = Defaults.Pin;

    /// <summary>Files of further roots and intermediates.</summary>
    public List<string> Trust { get; } = [];

    public uint Pen { get; set; } = Defaults.Pen;

    public TimeZoneInfo TimeZone { get; set; } = Defaults.TimeZone;

    public byte TimeQuality { get; set; } = Defaults.TimeQuality;

    public Excitation PositivePowerFactor { get; set; } = Excitation.Under;

    public ProxySettings Proxy { get; } = new();

    public RedirectSettings Redirect { get; } = new();

    public IEnumerable<string> Faults()
    {
        if (Proxy is { Listen: not null, Networks: [] })
        {
            yield return "Devices:Proxy:Listen needs Devices:Proxy:Networks:0, the range from which the proxies connect.";
        }

        if (
            Redirect.To is { } to
            && !(
                Uri.TryCreate(to, UriKind.Absolute, out var origin)
                && origin is { Scheme: "https", PathAndQuery: "/" }
                && to.All(char.IsAscii)
            )
        )
        {
            yield return "Devices:Redirect:To is an origin, such as https://der.example.org:8443.";
        }

        if (TimeQuality is < 3 or > 7)
        {
            yield return "Devices:TimeQuality is from 3 to 7.";
        }
    }
}

internal enum Registration
{
    Preregistered,
    InBand,
}

internal sealed class NotificationSettings
{
    public List<IPNetwork> AllowedNetworks { get; } = [];
}

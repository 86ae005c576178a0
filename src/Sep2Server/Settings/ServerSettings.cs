using System.Net;
using Sep2.Admin;
using Sep2.Csip;
using Sep2.Fleet;

namespace Sep2Server.Settings;

/// <summary>Every setting, with its default. <see cref="SettingsBinder"/> derives the keys from these properties.</summary>
internal sealed class ServerSettings
{
    public DeviceSettings Devices { get; } = new();

    public DiscoverySettings Discovery { get; } = new();

    public AdminSettings Admin { get; } = new();

    public Dictionary<string, TunnelSettings> Tunnels { get; } =
        new(StringComparer.OrdinalIgnoreCase)
        {
            [TunnelEndpoints.Default] = new() { Listen = new(IPAddress.Loopback, 8445) },
        };

    public Dictionary<string, StationSettings> Stations { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, OpenAdrSettings> OpenAdr { get; } = new(StringComparer.OrdinalIgnoreCase);

    public LinkSettings Links { get; } = new();

    public SiteSettings Sites { get; } = new();

    public ProxyProtocolSettings ProxyProtocol { get; } = new();

    public EnvelopeSettings Envelopes { get; } = new();

    public ComplianceSettings Compliance { get; } = new();

    public NotificationSettings Notifications { get; } = new();

    public LimitSettings Limits { get; } = new();

    public StorageSettings Storage { get; } = new();

    public RetentionSettings Retention { get; } = new();

    public ClockSettings Clock { get; } = new();

    public AuditSettings Audit { get; } = new();

    public LoggingSettings Logging { get; } = new();

    public IEnumerable<string> Faults() =>
        [
            .. Devices.Faults(),
            .. Discovery.Faults(isCluster: Storage.Postgres is not null),
            .. Clock.Faults(),
            .. Storage.Faults(),
            .. Retention.Faults(),
            .. Admin.Faults(),
            .. ProxyProtocol.Faults(ListenKeys()),
            .. Links.Faults(),
            .. Limits.Faults(),
            .. Envelopes.Faults(),
            .. Compliance.Faults(),
            .. Stations.SelectMany(station => station.Value.Faults(station.Key)),
            .. OpenAdr.SelectMany(vtn => vtn.Value.Faults(vtn.Key)),
            .. Tunnels.SelectMany(tunnel => tunnel.Value.Faults(tunnel.Key)),
        ];

    public CsipOptions ToCsipOptions() =>
        new()
        {
            InBandRegistration = Devices.Registration == Registration.InBand,
            InBandGroups = Devices.InBandGroups,
            Profile = Devices.Profile,
            StrictCsipAus = Devices.StrictCsipAus,
            OptionalResources = Devices.OptionalResources,
            Pin = Devices.Pin,
            Pen = Devices.Pen,
            TimeZone = Devices.TimeZone,
            TimeQuality = Devices.TimeQuality,
            UnderExcitedIsPositive = Devices.PositivePowerFactor == Excitation.Under,
        };

    private IEnumerable<string> ListenKeys() =>
        [
            "Admin:Listen",
            "Devices:Listen",
            "Devices:Proxy:Listen",
            "Devices:Redirect:Listen",
            .. Tunnels.Keys.Select(name => $"Tunnels:{name}:Listen"),
            .. Stations.Keys.Select(name => $"Stations:{name}:Listen"),
        ];
}

using System.Net;
using Sep2.Fleet;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal enum StationProtocol
{
    Iec104,
    Iec61850,
    Dnp3,
}

/// <summary>What every station has. Each protocol adds its own in a part of this class.</summary>
internal sealed partial class StationSettings
{
    public StationProtocol? Protocol { get; set; }

    public IPEndPoint? Listen { get; set; }

    public Id<Group>? Group { get; set; }

    public bool ReadOnly { get; set; }

    public byte? Primacy { get; set; }

    public bool Binding { get; set; }

    public uint? ValiditySeconds { get; set; }

    public List<Id<Device>> MeritOrder { get; } = [];

    public bool AllowPlain { get; set; }

    public string? Certificate { get; set; }

    public string? Key { get; set; }

    public bool Tls13 { get; set; } = true;

    /// <summary>Files of masters' certificates, or of their authorities. They replace the trust store for back-ends.</summary>
    public List<string> Trust { get; } = [];

    public IEnumerable<string> Faults(string name)
    {
        var hasTls = Certificate is not null || Key is not null || Trust.Count > 0;
        (bool Broken, string Setting, string Cause)[] rules =
        [
            (Protocol is null, "Protocol", "It is missing."),
            (Listen is null, "Listen", "It is missing."),
            (Group is null, "Group", "It is missing."),
            (ValiditySeconds is 0 or > 366 * 86_400, "ValiditySeconds", "It is from one second to a year."),
            (hasTls && (Certificate is null || Key is null), "Certificate", "TLS needs Certificate and Key together."),
            (
                !hasTls && !AllowPlain && Listen is not null && !IPAddress.IsLoopback(Listen.Address),
                "Listen",
                "Beyond loopback a station needs TLS. Set its Certificate and Key, or AllowPlain on a network that you trust."
            ),
        ];
        var faults = rules.Where(rule => rule.Broken).Select(rule => (rule.Setting, rule.Cause)).ToList();
        return (faults.Count > 0 ? faults : ProtocolFaults(name)).Select(fault =>
            $"Stations:{name}{(fault.Setting.Length > 0 ? ":" : "")}{fault.Setting} is wrong. {fault.Cause}"
        );
    }

    public StationOptions ToOptions(string name) =>
        ProtocolOptions(name) with
        {
            ReadOnly = ReadOnly,
            Primacy = Primacy,
            Binding = Binding,
            Validity = ValiditySeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            MeritOrder = MeritOrder,
            Tls = Certificate is null
                ? null
                : new(Certificate, Key!, Trust, !IPAddress.IsLoopback(Listen!.Address)) { AllowsTls13 = Tls13 },
        };

    private IEnumerable<(string Setting, string Cause)> ProtocolFaults(string name) =>
        Protocol switch
        {
            StationProtocol.Iec104 => Iec104Faults(name),
            StationProtocol.Dnp3 => Dnp3Faults(),
            _ => Iec61850Faults(),
        };

    private StationOptions ProtocolOptions(string name) =>
        Protocol switch
        {
            StationProtocol.Iec104 => Iec104Options(name),
            StationProtocol.Dnp3 => Dnp3Options(name),
            _ => Iec61850Options(name),
        };
}

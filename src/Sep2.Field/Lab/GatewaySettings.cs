using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The file of a lab gateway. docs/reference/tunnels.md explains the fields.</summary>
internal sealed record GatewaySettings(
    HostPort Listen,
    Credential Han,
    Credential Wan,
    IReadOnlyList<ProxyProfile> Profiles
)
{
    public IReadOnlyList<byte> Methods { get; init; } =
    [HanVariant.Socks.DraftMethod, HanVariant.Socks.RegisteredMethod];

    /// <summary>Null accepts both.</summary>
    public bool? Framed { get; init; }

    public bool AcceptsSni { get; init; } = true;

    public AdministratorProfile? Administrator { get; init; }

    /// <summary>Where events are raised and counters are read.</summary>
    public HostPort? Control { get; init; }

    public Faults Faults { get; init; } = new();

    public static GatewaySettings Load(string file)
    {
        var root = LabFile.Load(file).With("han", "wan", "profiles", "administrator", "control", "faults");
        var han = root["han"].With("listen", "certificate", "key", "methods", "framing", "sni");
        var wan = root["wan"].With("certificate", "key").Credential();
        root["wan"].GatewayOf(wan.Certificate);
        var profiles = root["profiles"].Items().Select(ProxyProfile.Read).ToList();
        if (
            profiles
                .GroupBy(profile => profile.Name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
        {
            throw root["profiles"].Error($"has the name '{twice.Key}' twice");
        }

        var settings = new GatewaySettings(han["listen"].Address(), han.Credential(), wan, profiles)
        {
            Framed = han.Optional("framing")?.OneOf("framed", "bare") is { } framing ? framing == "framed" : null,
            AcceptsSni = han.Optional("sni")?.Flag() ?? true,
            Administrator = root.Optional("administrator") is { } administrator
                ? AdministratorProfile.Read(administrator)
                : null,
            Control = root.Optional("control")?.With("listen")["listen"].LoopbackAddress(),
            Faults = Faults.Read(root.Optional("faults")),
        };
        if (settings.Administrator is null && profiles.Find(profile => profile.Scenario == Scenario.Hks4) is { } orphan)
        {
            throw root.Error($"lacks 'administrator', which the HKS4 profile '{orphan.Name}' needs");
        }

        if (han.Optional("methods") is { } methods)
        {
            return settings with
            {
                Methods = [.. methods.Items().Select(method => Convert.ToByte(method.OneOf("0x86", "0x06"), 16))],
            };
        }

        return settings;
    }
}

/// <summary>What a gateway knows of its administrator.</summary>
/// <param name="WakeUp">The gateway's own UDP address.</param>
internal sealed record AdministratorProfile(HostPort WakeUp, HostPort Address, Certificate Tls, Certificate Signature)
{
    public int? ChecksPerMinute { get; init; }

    public static AdministratorProfile Read(LabFile node)
    {
        node.With("wakeUp", "address", "certificate", "signatureCertificate", "wakeUpsPerMinute");
        var signature = node["signatureCertificate"].Certificate();
        return signature.Curve is null
            ? throw node["signatureCertificate"].Error("must have an elliptic-curve key")
            : new(node["wakeUp"].Address(), node["address"].Address(), node["certificate"].Certificate(), signature)
            {
                ChecksPerMinute = (int?)node.Optional("wakeUpsPerMinute")?.Number(1, 10_000),
            };
    }
}

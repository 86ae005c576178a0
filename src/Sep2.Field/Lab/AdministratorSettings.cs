using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The file of a lab administrator. docs/reference/tunnels.md explains the fields.</summary>
/// <param name="Listen">Where participants ask for tunnels.</param>
/// <param name="Management">Where gateways call back.</param>
internal sealed record AdministratorSettings(
    HostPort Listen,
    HostPort Management,
    Credential Tls,
    Credential Signature,
    IReadOnlyList<ManagedGateway> Gateways
)
{
    public bool BigEndianTime { get; init; }

    public static AdministratorSettings Load(string file)
    {
        var root = LabFile.Load(file).With("listen", "management", "signature", "gateways", "bigEndianTime");
        var management = root["management"].With("listen", "certificate", "key");
        var gateways = root["gateways"].Items().Select(ManagedGateway.Read).ToList();
        return gateways.GroupBy(gateway => gateway.Id).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw root["gateways"].Error($"has the gateway {twice.Key} twice")
            : new(
                root["listen"].LoopbackAddress(),
                management["listen"].Address(),
                management.Credential(),
                root["signature"].With("certificate", "key").Credential(),
                gateways
            )
            {
                BigEndianTime = root.Optional("bigEndianTime")?.Flag() ?? false,
            };
    }
}

internal sealed record ManagedGateway(GatewayId Id, Certificate Certificate, HostPort WakeUp)
{
    public static ManagedGateway Read(LabFile node)
    {
        var certificate = node.With("certificate", "wakeUp")["certificate"].Certificate();
        return new(node.GatewayOf(certificate), certificate, node["wakeUp"].Address());
    }
}

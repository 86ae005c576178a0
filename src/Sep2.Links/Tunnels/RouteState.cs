using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>What is known of one gateway on one endpoint. The registry's lock guards it.</summary>
internal sealed class RouteState(TunnelRoute route)
{
    public TunnelRoute Route => route;

    /// <summary>Oldest first.</summary>
    public List<OpenTunnel> Open { get; } = [];

    public WaitingRoom Room => field ??= new();

    /// <summary>The last tunnel that has closed, or the last refusal.</summary>
    public TunnelStatus? Last { get; set; }

    /// <summary>The fleet as it was when the last tunnel opened that has carried data both ways.</summary>
    public Stamp? Served { get; set; }
}

/// <param name="Number">Counts this node's tunnels.</param>
/// <param name="Device">As it was when the tunnel opened. Null where none is registered.</param>
internal sealed record OpenTunnel(ITunnelFeature Feature, long Number, Device? Device, Stamp Opened)
{
    /// <summary>Whether the tunnel would be handled in the same way if it opened now.</summary>
    public bool Suits(Device? device) => Equals(TermsOf(Device), TermsOf(device));

    // Plain 2030.5 identifies its caller anew for each request, so there the device makes no difference.
    private static object? TermsOf(Device? device) =>
        device is null
        || (device.Link.Protocol == LinkProtocol.Sep2 && device.Link is { Tls: null, GatewayCertificate: null })
            ? null
            : (
                device.Key,
                device.Enabled,
                device.Link.Protocol == LinkProtocol.Sep2 ? null : device.Lfdi,
                device.Link.Protocol,
                device.Link.Tls,
                device.Link.GatewayCertificate,
                device.Link.Backend,
                device.Link.Listen
            );
}

using System.Net;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>A named address that gateways dial. Its callbacks run on the connection's path, and must be quick.</summary>
/// <param name="Gateways">Usually an <see cref="SmPkiValidator"/> for the gateway role.</param>
public sealed record ParticipantEndpoint(
    string Name,
    Credential Credential,
    ICertificateValidator Gateways,
    TimeProvider Clock
)
{
    /// <summary>BSI TR-03116-3 allows a TLS session no more than this.</summary>
    public static readonly TimeSpan LongestSession = TimeSpan.FromHours(48);

    public TimeSpan SessionLimit { get; init; } = LongestSession;

    /// <inheritdoc cref="TlsSettings.Watch"/>
    public PeerWatch? Watch { get; init; }

    /// <summary>Gateways named here must also show one of their certificates. Others need only be trusted.</summary>
    public Func<GatewayId, IReadOnlyCollection<Certificate>?>? Pins { get; init; }

    public Action<ITunnelFeature>? Opened { get; init; }

    /// <summary>Called once for every opened tunnel, when its reason and byte counts are final.</summary>
    public Action<ITunnelFeature>? Closed { get; init; }

    /// <summary>Called for a failed handshake. <see cref="CloseReason.Of"/> names it.</summary>
    public Action<EndPoint?, TlsException>? Refused { get; init; }
}

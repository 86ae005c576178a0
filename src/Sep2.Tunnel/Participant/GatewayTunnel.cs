using System.Diagnostics.CodeAnalysis;
using System.Net;
using Microsoft.AspNetCore.Connections;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel;

[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A token source without a timer holds nothing, and Close may come at any time."
)]
internal sealed class GatewayTunnel(ConnectionContext connection, TlsConnection tls, ParticipantEndpoint endpoint)
    : ITunnelFeature
{
    private readonly CancellationTokenSource _cut = new();
    private CloseReason? _reason;

    // The copy is thrown away, so the decoded form does not stay with the tunnel.
    public GatewayId Gateway { get; } = SmPkiName.GatewayOf(tls.Certificate.Copy()).GetValueOrDefault();

    public string Endpoint => endpoint.Name;

    public Certificate Certificate => tls.Certificate.Copy();

    public EndPoint? RemoteEndPoint { get; } = connection.RemoteEndPoint;

    public DateTimeOffset OpenedAt { get; } = endpoint.Clock.GetUtcNow();

    public long BytesReceived => tls.BytesReceived;

    public long BytesSent => tls.BytesSent;

    public CloseReason? CloseReason => Volatile.Read(ref _reason);

    public CancellationToken Cut => _cut.Token;

    public void Close(CloseReason reason)
    {
        if (Interlocked.CompareExchange(ref _reason, reason, null) is null)
        {
            connection.Abort(new ConnectionAbortedException(reason.ToString()));
            _ = _cut.CancelAsync();
        }
    }

    public void Distrust(TlsException cause) => Close(CloseReason.Of(cause));

    public void Revalidate()
    {
        if (
            new GatewayValidator(endpoint).Validate([.. tls.Chain.Select(certificate => certificate.Copy())]) is
            { IsTrusted: false } verdict
        )
        {
            Distrust(new(TlsFailure.CertificateRefused, verdict.Cause) { Fault = verdict.Fault });
        }
    }

    /// <summary>Gives the reason without cutting the connection. The first one stands.</summary>
    public void Settle(CloseReason reason) => Interlocked.CompareExchange(ref _reason, reason, null);

    /// <summary>Settles the reason once the handler has returned.</summary>
    public CloseReason Finish(bool stopping)
    {
        var observed = ObservedReason(stopping);
        return Interlocked.CompareExchange(ref _reason, observed, null) ?? observed;
    }

    private CloseReason ObservedReason(bool stopping)
    {
        if (stopping)
        {
            return new(CloseKind.Stopping, "the server is stopping");
        }

        if (tls.InputFailure is { } failure)
        {
            return CloseReason.Of(failure);
        }

        if (tls.InputEnded)
        {
            return new(CloseKind.ClosedByPeer, "the gateway closed the tunnel");
        }

        return new CloseReason(CloseKind.ClosedLocally, "the server had finished with the tunnel");
    }
}

using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel;

public static partial class ParticipantEndpointExtensions
{
    /// <summary>Accepts gateways by mutual TLS, sets <see cref="ITunnelFeature"/> and passes on the plaintext.</summary>
    /// <remarks>
    /// It does not set <see cref="ITlsPeerFeature"/>, so a gateway is never taken for a device.
    /// A following <c>UseMutualTls</c> runs a second TLS inside the tunnel, and sets that.
    /// </remarks>
    public static IConnectionBuilder UseParticipantEndpoint(
        this IConnectionBuilder builder,
        ParticipantEndpoint endpoint
    ) => builder.UseParticipantEndpoint(() => endpoint);

    /// <param name="current">Asked for each connection, so certificates can change.</param>
    public static IConnectionBuilder UseParticipantEndpoint(
        this IConnectionBuilder builder,
        Func<ParticipantEndpoint> current
    )
    {
        var log = builder.ApplicationServices.GetService<ILoggerFactory>()?.CreateLogger("Sep2.Tunnel")
            ?? NullLogger.Instance;
        return builder.Use(next => connection => ServeAsync(connection, current(), next, log));
    }

    private static async Task ServeAsync(
        ConnectionContext connection,
        ParticipantEndpoint endpoint,
        ConnectionDelegate next,
        ILogger log
    )
    {
        var settings = new TlsSettings(endpoint.Credential, new GatewayValidator(endpoint), endpoint.Clock)
        {
            Ciphers = TlsCiphers.Metering,
            Watch = endpoint.Watch,
        };
        await using var tls = await connection.TryAcceptTlsAsync(settings, log, endpoint.Refused);
        if (tls is null)
        {
            return;
        }

        // Rarely, since a gateway's data plan is small. A tunnel that has died in silence is noticed within 20 minutes.
        connection.Features.Get<IConnectionSocketFeature>()?.Socket.KeepAlive(idleSeconds: 900, intervalSeconds: 60);
        var tunnel = new GatewayTunnel(connection, tls, endpoint);
        tls.Distrusted = tunnel.Distrust;
        connection.Features.Set<ITunnelFeature>(tunnel);
        using var limit = endpoint.Clock.CreateTimer(
            _ => tunnel.Close(CloseReason.OfSessionLimit(endpoint.SessionLimit)),
            null,
            endpoint.SessionLimit,
            Timeout.InfiniteTimeSpan
        );
        log.Opened(tunnel.Gateway, tunnel.RemoteEndPoint, endpoint.Name);
        try
        {
            endpoint.Opened?.Invoke(tunnel);
            await connection.RunOverAsync(tls, next);
        }
        catch (Exception e) when (e is IOException or OperationCanceledException)
        {
            // Losing a tunnel is routine, and no fault of the handler that was reading from it.
            // It ends with an alert and not a reset, which could overtake what the handler has said last.
            tunnel.Settle(CloseReason.Of(e));
            tls.Output.Complete(e);
        }
        finally
        {
            var reason = tunnel.Finish(
                connection
                    .Features.Get<IConnectionLifetimeNotificationFeature>()
                    ?.ConnectionClosedRequested.IsCancellationRequested == true
            );
            await tls.DisposeAsync();
            log.Closed(tunnel.Gateway, endpoint.Name, tunnel.BytesReceived, tunnel.BytesSent, reason);
            endpoint.Closed?.Invoke(tunnel);
        }
    }

    [LoggerMessage(3001, LogLevel.Information, "Gateway {Gateway} at {Peer} opened a tunnel to endpoint {Endpoint}")]
    private static partial void Opened(this ILogger log, GatewayId gateway, EndPoint? peer, string endpoint);

    [LoggerMessage(
        3002,
        LogLevel.Information,
        "The tunnel of gateway {Gateway} to endpoint {Endpoint} closed after {Received} bytes in and {Sent} out. {Reason}"
    )]
    private static partial void Closed(
        this ILogger log,
        GatewayId gateway,
        string endpoint,
        long received,
        long sent,
        CloseReason reason
    );
}

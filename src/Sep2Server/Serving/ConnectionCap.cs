using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Tls;

namespace Sep2Server.Serving;

/// <summary>Bounds a port whose peers are known only by their address. Kestrel's own bound would let one of them lock out all others.</summary>
internal static partial class ConnectionCap
{
    public static IConnectionBuilder UseCap(this IConnectionBuilder port, int limit, string setting)
    {
        var (slots, log) = (
            new SlotPool<IPAddress>(limit),
            port.ApplicationServices.GetRequiredService<ILogger<Listeners>>()
        );
        return port.Use(next =>
            async connection =>
            {
                var (peer, listener) = (connection.RemoteEndPoint, connection.LocalEndPoint);
                using var slot = slots.Take((peer as IPEndPoint)?.Address ?? IPAddress.None, () =>
                {
                    LogClosed(log, peer, listener, limit, setting);

                    // A gentle close would wait for an event stream, which never ends.
                    connection.Abort();
                });
                await next(connection);
            }
        );
    }

    [LoggerMessage(
        4,
        LogLevel.Warning,
        "Closed the connection of {Peer} to make room: {Listener} takes {Limit} connections ({Setting})"
    )]
    private static partial void LogClosed(ILogger log, EndPoint? peer, EndPoint? listener, int limit, string setting);
}

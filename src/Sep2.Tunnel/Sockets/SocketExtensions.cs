using System.Net.Sockets;

namespace Sep2.Tunnel;

internal static class SocketExtensions
{
    /// <summary>Closes with a reset, so that the peer cannot take it for the end of the data.</summary>
    public static void Reset(this Socket socket) => UnlessClosed(() => socket.Close(timeout: 0));

    /// <summary>Gives up on the peer after four probes without an answer.</summary>
    public static void KeepAlive(this Socket socket, int idleSeconds, int intervalSeconds) =>
        UnlessClosed(() =>
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, idleSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, intervalSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, 4);
        });

    private static void UnlessClosed(Action change)
    {
        try
        {
            change();
        }
        catch (Exception e) when (e is ObjectDisposedException or SocketException)
        {
            // Its reader finds that out.
        }
    }
}

using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Sep2.Tunnel;

/// <summary>Accepts TCP connections and serves each on its own. Disposal ends them all.</summary>
public sealed partial class SocketListener : IAsyncDisposable
{
    /// <summary>Further connections are reset.</summary>
    public const int MaxConnections = 1000;

    private readonly Socket _socket;
    private readonly TaskGroup _work;
    private readonly Func<SocketConnection, CancellationToken, Task> _serve;
    private readonly TimeProvider _clock;
    private readonly ILogger _log;
    private int _connections;

    /// <param name="serve">The connection is disposed of when it returns.</param>
    /// <exception cref="TunnelException">The address is taken, or not this machine's.</exception>
    public SocketListener(
        HostPort address,
        Func<SocketConnection, CancellationToken, Task> serve,
        TimeProvider clock,
        ILogger log
    )
    {
        (_serve, _clock, _log, _work) = (serve, clock, log, new(log));
        _socket = Bind(address, SocketType.Stream);
        Address = HostPort.Of((IPEndPoint)_socket.LocalEndPoint!);
        _work.Run(AcceptAsync);
    }

    /// <summary>With the port that the system chose, where 0 was asked for.</summary>
    public HostPort Address { get; }

    /// <summary>A listening TCP socket, or a bound UDP one.</summary>
    /// <exception cref="TunnelException">The address is taken, or not this machine's.</exception>
    public static Socket Bind(HostPort address, SocketType type)
    {
        var endPoint = address.ForListening();

        // Only where TCP is named does .NET let a restarted program take a port on which closed connections linger.
        var socket = new Socket(
            endPoint.AddressFamily,
            type,
            type == SocketType.Stream ? ProtocolType.Tcp : ProtocolType.Udp
        );
        try
        {
            socket.Bind(endPoint);
            if (type == SocketType.Stream)
            {
                socket.Listen();
            }

            return socket;
        }
        catch (SocketException e)
        {
            socket.Dispose();
            throw new TunnelException(
                CloseKind.Unreachable,
                $"cannot listen on {address}: {e.Message.TrimEnd('.')}",
                e
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _work.DisposeAsync();
        _socket.Dispose();
    }

    private async Task AcceptAsync(CancellationToken stop)
    {
        while (true)
        {
            try
            {
                var socket = await _socket.AcceptAsync(stop);
                _work.Run(token => ServeAsync(socket, token));
            }
            catch (SocketException e)
            {
                // Usually the process is out of file descriptors, and trying again at once would spin.
                NotAccepted(_log, Address, e.Message);
                await Task.Delay(TimeSpan.FromMilliseconds(100), _clock, stop);
            }
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken stop)
    {
        try
        {
            if (Interlocked.Increment(ref _connections) > MaxConnections)
            {
                NotAccepted(_log, Address, $"{MaxConnections} are open already");
                socket.Reset();
                return;
            }

            // A handshake must not hold up the next accept.
            await Task.Yield();
            await using var connection = new SocketConnection(socket);
            await _serve(connection, stop);
        }
        catch (Exception e) when (e is SocketException or IOException && !stop.IsCancellationRequested)
        {
            Ended(_log, Address, CloseReason.Of(e));
        }
        finally
        {
            socket.Dispose();
            Interlocked.Decrement(ref _connections);
        }
    }

    [LoggerMessage(3011, LogLevel.Warning, "A connection to {Listener} was not accepted: {Cause}")]
    private static partial void NotAccepted(ILogger log, HostPort listener, string cause);

    [LoggerMessage(3012, LogLevel.Warning, "A connection to {Listener} failed. {Reason}")]
    private static partial void Ended(ILogger log, HostPort listener, CloseReason reason);
}

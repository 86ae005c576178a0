using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Connections;
using Sep2Server.Commands;

namespace Sep2Server.Serving;

/// <summary>
/// The ports that a node closes while it is out of service. A TCP balancer moves on only when its connection is refused:
/// it cannot see a 503 inside TLS, and takes a connection that is accepted and then closed for a success.
/// </summary>
internal sealed class ClosablePorts : IDisposable
{
    private readonly ConcurrentQueue<ClosablePort> _ports = [];
    private volatile CancellationTokenSource _closing = new();

    /// <summary>Is cancelled when the ports close.</summary>
    public CancellationToken Closing => _closing.Token;

    public async ValueTask<IConnectionListener> BindAsync(
        IConnectionListenerFactory sockets,
        EndPoint address,
        CancellationToken cancel
    )
    {
        var port = new ClosablePort(sockets, await sockets.BindAsync(address, cancel));
        _ports.Enqueue(port);
        return port;
    }

    /// <summary>The first step for each connection of these ports, which ends the connection when they close.</summary>
    public async Task EndOnCloseAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        using var ending = Closing.UnsafeRegister(Abort, connection);
        await next(connection);
    }

    public async Task CloseAsync()
    {
        // The listeners go first, so that a peer that dials again at once is refused.
        foreach (var port in _ports)
        {
            await port.CloseAsync();
        }

        await _closing.CancelAsync();
    }

    /// <returns>Why a port is still closed, or null.</returns>
    public async Task<string?> TryOpenAsync()
    {
        if (_closing.IsCancellationRequested)
        {
            _closing = new();
        }

        string? fault = null;
        foreach (var port in _ports)
        {
            try
            {
                await port.OpenAsync();
            }
            catch (CommandException taken)
            {
                fault = taken.Message;
            }
        }

        return fault;
    }

    public void Dispose() => _closing.Dispose();

    private static void Abort(object? connection) =>
        ((ConnectionContext)connection!).Abort(new("This node has lost the database."));
}

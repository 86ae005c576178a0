using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Gives a link driver its connection, so that the driver cannot tell a socket from a tunnel.</summary>
internal sealed class LinkConnector(
    TunnelRegistry tunnels,
    TunnelRequests requests,
    LinkSecurity security,
    TimeProvider clock
)
{
    /// <summary>Dials the link's address once, or waits for its gateway for as long as it takes. With <c>link.tls</c>, we are the TLS client.</summary>
    /// <remarks>
    /// After a tunnel has ended, call again at once: its replacement may be waiting. After an address has failed, back off.
    /// Under HKS4 the administrator is asked whenever the device's timeline has changed.
    /// </remarks>
    /// <exception cref="IOException">There is no connection. <see cref="CloseReason.Of"/> names the cause.</exception>
    public Task<LinkConnection> ConnectAsync(Device device, CancellationToken cancel) =>
        ConnectAsync(device, wake: false, cancel);

    /// <inheritdoc cref="ConnectAsync(Device, CancellationToken)"/>
    /// <param name="wake">Under HKS4, ask the administrator now unless a tunnel is waiting.</param>
    public async Task<LinkConnection> ConnectAsync(Device device, bool wake, CancellationToken cancel)
    {
        var connection = device.Link.Tunnel is { } route
            ? new LinkConnection(await TakeAsync(route, wake, cancel))
            : new(await SocketConnection.ConnectAsync(HostPort.Parse(device.Link.Address!), clock, cancel));
        try
        {
            if (security.Of(device) is { } tls)
            {
                await connection.SecureAsync(tls, cancel);
            }

            return connection;
        }
        catch (Exception e)
        {
            connection.Close(CloseReason.Of(e));
            await connection.DisposeAsync();
            throw;
        }
    }

    private Task<TunnelLease> TakeAsync(TunnelRoute route, bool wake, CancellationToken cancel)
    {
        var taking = tunnels.RoomOf(route).TakeAsync(cancel);
        if (wake && !taking.IsCompleted)
        {
            requests.Ask(route);
        }

        return taking;
    }
}

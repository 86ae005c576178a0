using Microsoft.Extensions.Logging.Abstractions;

namespace Sep2.Tunnel.Tests;

public sealed class SocketListenerTests
{
    [Fact]
    public async Task A_restart_gets_its_port_back_while_closed_connections_linger()
    {
        static SocketListener Listen(HostPort address) =>
            new(address, (_, _) => Task.CompletedTask, TimeProvider.System, NullLogger.Instance);
        var first = Listen(HostPort.Parse("127.0.0.1:0"));
        await using var client = await SocketConnection.ConnectAsync(first.Address, TimeProvider.System);
        await client.ExpectEnd();
        await first.DisposeAsync();

        await using var second = Listen(first.Address);

        Assert.Throws<TunnelException>(() => Listen(second.Address));
    }
}

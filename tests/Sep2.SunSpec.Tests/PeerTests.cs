using System.Net;
using System.Net.Sockets;

namespace Sep2.SunSpec.Tests;

public sealed class PeerTests
{
    [Fact]
    public async Task Mbpoll_reads_and_commands_our_image()
    {
        var image = new SunSpecImage(Bench.Battery with { OlderModels = true }, TimeProvider.System);
        image.Update(
            new()
            {
                Der = new() { W = -45_000, Hz = 50.02 },
            }
        );

        // Model 103 is at 40070, with W, W_SF and Hz from offset 14. Model 123 is at 40228.
        Assert.Matches(
            @"\[40084\]:\s+0xEE6C\s+\[40085\]:\s+0x0001\s+\[40086\]:\s+0x138A",
            await MbpollAsync(image, "-t 4:hex -r 40084 -c 3 127.0.0.1")
        );
        await MbpollAsync(image, "-r 40233 127.0.0.1 3000 0 0 0 1");
        await MbpollAsync(image, "-r 40232 127.0.0.1 0");
        Assert.Equal(new() { Connect = false, MaxLimWPct = 30 }, image.Controls);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task We_read_and_write_a_pymodbus_server(bool rtu)
    {
        using var server = Pymodbus.Start(
            Memory.CopyOf(Bench.Battery, new() { Der = new() { W = -45_000 } }).Content,
            rtu
        );
        var port = await server.PortAsync();
        using var socket = new TcpClient("127.0.0.1", port);
        await using var client = new ModbusClient(Duplex.Of(socket.GetStream()), TimeProvider.System)
        {
            Timeout = TimeSpan.FromSeconds(30),
            Rtu = rtu,
        };
        var device = await SunSpecDevice.DiscoverAsync(client, 1);
        Assert.Equal(-45_000, (await device.ReadAsync()).Der!.W);
        Assert.Equal(
            new(WriteOutcome.Confirmed),
            await device.WriteAsync(DerMode.TargetW, new() { TargetW = -40_000 })
        );
        Assert.Equal(-40_000, (await device.ReadControlsAsync()).TargetW);
    }

    private static async Task<string> MbpollAsync(IRegisters image, string arguments)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        _ = ServeAsync();
        return await OutsideTool.RunAsync(
            "mbpoll",
            $"-m tcp -0 -1 -o 10 -p {((IPEndPoint)listener.LocalEndpoint).Port} {arguments}".Split(' ')
        );

        async Task ServeAsync() =>
            await ModbusServer.ServeAsync(
                Duplex.Of(new NetworkStream(await listener.AcceptSocketAsync(), ownsSocket: true)),
                _ => image
            );
    }
}

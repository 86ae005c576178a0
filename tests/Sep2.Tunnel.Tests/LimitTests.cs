using Sep2.Field;

namespace Sep2.Tunnel.Tests;

public sealed class LimitTests : LabTest
{
    [Fact]
    public async Task A_port_has_1000_connections()
    {
        var log = new TestLog();
        var listener = Lab.Own(
            new SocketListener(
                TestLab.AnyPort,
                (connection, stop) => connection.Input.CopyToAsync(connection.Output, stop),
                Lab.Clock,
                log
            )
        );
        for (var i = 0; i < 1000; i++)
        {
            var client = await Lab.DialAsync(listener.Address);
            await client.Send("x");
            await client.Expect("x");
        }

        // The reset may come before the connection stands.
        await Assert.ThrowsAnyAsync<IOException>(async () =>
            await (await Lab.DialAsync(listener.Address)).Input.ReadAsync()
        );
        await log.WaitFor("1000 are open already");
    }

    [Fact]
    public async Task SOCKS_options_have_255_bytes()
    {
        var (participant, _) = await Lab.ParticipantAsync();
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(participant)));
        Task<SocketConnection> OpenAsync(int bytes) =>
            Lab.OpenAsync(gateway, TestLab.Socks(participant) with { Options = new byte[bytes] });

        await (await OpenAsync(255)).ExpectEcho();
        await Assert.ThrowsAnyAsync<IOException>(() => OpenAsync(256));
        await Lab.GatewayLog.WaitFor("longer than 255 bytes");
    }

    [Fact]
    public async Task A_controller_waits_90_seconds_for_its_gateway()
    {
        var (address, accepted) = Lab.Server();
        var opening = new HanClient(address, TestLab.Socks(address), Lab.ClsTls).OpenAsync(null, default);
        var gateway = await accepted.ReadAsync();
        await gateway.ExpectHex("05 01 86");

        // It still takes the answer, and goes on to the handshake.
        Lab.Clock.Advance(TimeSpan.FromSeconds(89));
        await gateway.SendHex("05 86");
        await gateway.ExpectHex("01 01");
        Lab.Clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Contains("within 90 s", (await Assert.ThrowsAsync<TunnelException>(() => opening)).Message);
    }

    [Fact]
    public void A_labs_file_has_16_mebibytes()
    {
        using var folder = new TempFolder();
        LabFile Load(int size)
        {
            File.WriteAllText(folder["lab.json"], "true".PadRight(size));
            return LabFile.Load(folder["lab.json"]);
        }

        Assert.True(Load(16 << 20).Flag());
        Assert.Contains("larger than 16 MiB", Assert.Throws<LabException>(() => Load((16 << 20) + 1)).Message);
    }
}

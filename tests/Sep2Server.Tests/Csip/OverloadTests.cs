using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2.Tunnel.Tests;
using Documents = Sep2Server.Tests.Harness.Documents;

namespace Sep2Server.Tests.Csip;

public sealed class OverloadTests
{
    [Fact]
    public async Task While_the_store_is_saturated_a_noisy_device_is_told_to_wait_and_neither_another_nor_the_operator_is()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (noisy, quiet) = (await rig.RegisterAsync("noisy"), await rig.RegisterAsync("quiet"));
        var (share, other) = (
            rig.Services.GetRequiredService<FairShare>(),
            new Caller(new(rig.NewClient().Lfdi, null), null)
        );
        var (loud, soft) = (
            await noisy.MirrorAsync(Documents.Register("01")),
            await quiet.MirrorAsync(Documents.Register("01"))
        );
        var turns = await Task.WhenAll(
            Enumerable.Range(0, FairShare.WritesAtOnce).Select(_ => share.WriteAsync(other).AsTask())
        );
        var competitor = share.WriteAsync(other);
        var flood = Enumerable
            .Range(1, FairShare.Share + 1)
            .Select(n => noisy.SendAsync("POST", loud, Documents.Reading("01", rig.Now - n, n)))
            .ToList();
        var post = quiet.SendAsync("POST", soft, Documents.Reading("01", rig.Now, 7));

        // A refusal is held back for a second.
        var refusal = Task.WhenAny(flood);
        while (!refusal.IsCompleted)
        {
            await quiet.DcapAsync();
            rig.Pass(1);
        }

        await rig.Api.CreateAsync(
            "/controls",
            """{"id": "c", "device": "quiet", "durationSeconds": 600, "modes": {"connect": false}}"""
        );
        (await rig.Api.SendAsync("POST", "/controls/c/cancel")).Expect(200);
        Array.ForEach(turns, turn => turn.Dispose());
        (await competitor).Dispose();

        var refused = Assert.Single(await Task.WhenAll(flood), answer => answer.Status != 201);
        refused.ExpectError(429, 2, "its share");
        Assert.InRange(refused.Message.Headers.RetryAfter!.Delta!.Value.TotalSeconds, 1, 30);
        (await post).Expect(201);
        Assert.Equal(
            FairShare.Share,
            (await rig.Api.ItemsAsync("/devices/noisy/readings?quantity=w&limit=1000")).Count
        );
    }

    [Fact]
    public async Task Stalled_handshakes_and_one_devices_connections_make_room_for_another_device()
    {
        await using var rig = await SocketRig.StartAsync("--Limits:Handshakes=2", "--Limits:Connections=3");
        var address = rig.AddressOf("Devices:Listen");
        var (quiet, greedy) = (rig.Pki.Issue("device", "quiet"), rig.Pki.Issue("device", "greedy"));
        await using SocketConnection old = await PollAsync(quiet),
            first = await PollAsync(greedy),
            second = await PollAsync(greedy);
        using TcpClient one = new("127.0.0.1", address.Port),
            two = new("127.0.0.1", address.Port),
            three = new("127.0.0.1", address.Port);
        await Task.WhenAny(
                new[] { one, two, three }.Select(silent => silent.GetStream().ReadAsync(new byte[1]).AsTask())
            )
            .WaitAsync(Api.Patience);

        await rig.NewClient().DcapAsync();

        await first.ReceiveAll().WaitAsync(Api.Patience);
        Assert.Equal(
            (false, false),
            (old.Input.ReadAsync().AsTask().IsCompleted, second.Input.ReadAsync().AsTask().IsCompleted)
        );

        async Task<SocketConnection> PollAsync(Credential device)
        {
            var connection = await SocketConnection.ConnectAsync(
                HostPort.Of(address),
                new TlsSettings(device, new PinnedValidator([rig.Pki.LoadServer().Certificate], rig.Clock), rig.Clock)
            );
            await connection.Send("HEAD /dcap HTTP/1.1\r\nHost: a\r\n\r\n");
            connection.Input.AdvanceTo((await connection.Input.ReadAsync()).Buffer.End);
            return connection;
        }
    }
}

using System.Security.Cryptography;
using Sep2.Tls;
using Sep2.Tunnel.Tests;

namespace Sep2Server.Tests.Tunnels;

public sealed class ForwardTests : TunnelTest
{
    [Fact]
    public async Task Each_tunnel_reaches_the_back_end_which_may_speak_first_and_answer_after_a_half_close()
    {
        await LaunchAsync();
        var (listener, accepted) = Backend();
        await RegisterAsync($""" "protocol": "forward", "backend": "{listener.Address}", {Tunnel}""");
        var (_, port) = await ControllerAsync();
        var (client, backend) = (await ConnectAsync(port), await accepted.ReadAsync());
        var (second, secondBackend) = (await DialAsync(), await accepted.ReadAsync());
        var data = RandomNumberGenerator.GetBytes(2_000_000);

        await backend.Send("hello");
        await client.Expect("hello");
        var receiving = backend.ReceiveAll();
        await client.Output.WriteAsync(data);
        await client.Output.CompleteAsync();
        Assert.Equal(SHA256.HashData(data), SHA256.HashData(await receiving));
        await backend.Send("bye");
        await backend.Output.CompleteAsync();

        Assert.Equal("bye"u8.ToArray(), await client.ReceiveAll());
        await second.Send("still here");
        await secondBackend.Expect("still here");
    }

    [Fact]
    public async Task A_back_end_that_is_down_is_the_close_reason()
    {
        await LaunchAsync();
        var (listener, _) = Backend();
        await RegisterAsync($""" "protocol": "forward", "backend": "{listener.Address}", {Tunnel}""");
        await listener.DisposeAsync();

        await AuditedAsync("tunnel.closed", async () => await (await DialAsync()).ExpectCut());

        Assert.Equal("unreachable", (string?)(await OnlyTunnelAsync())["lastClose"]!["reason"]);
    }

    [Fact]
    public async Task A_back_end_takes_the_newest_waiting_tunnel_or_waits_for_one()
    {
        await LaunchAsync();
        var port = await ForwardPortAsync();
        var (older, newer) = (await DialAsync(), await DialAsync());
        await older.Send("older");
        await newer.Send("newer");

        await (await ConnectAsync(port)).Expect("newer");
        await (await ConnectAsync(port)).Expect("older");
        var early = await ConnectAsync(port);
        await early.Send("early");

        await (await DialAsync()).Expect("early");
    }

    [Fact]
    public async Task What_a_tunnel_said_before_it_ended_reaches_no_later_back_end()
    {
        await LaunchAsync();
        var port = await ForwardPortAsync();
        var gone = await DialAsync();
        await gone.Send("stale");

        Assert.Contains("5 bytes", await AuditedAsync("tunnel.closed", () => gone.Output.CompleteAsync().AsTask()));
        await gone.ExpectCut();
        var backend = await ConnectAsync(port);
        await (await DialAsync()).Send("fresh");

        await backend.Expect("fresh");
    }

    [Fact]
    public async Task Disabling_the_device_cuts_both_ends_and_keeps_its_tunnels_out()
    {
        await LaunchAsync();
        var (backend, tunnel) = (await ConnectAsync(await ForwardPortAsync()), await DialAsync());
        await backend.Send("on");
        await tunnel.Expect("on");

        await Rig.Api.PatchAsync("/devices/cls", """{"enabled": false}""");

        await Task.WhenAll(backend.ExpectCut(), tunnel.ExpectCut());
        await (await DialAsync()).ExpectCut();
    }

    [Fact]
    public async Task A_taken_port_is_an_alarm_until_it_is_free()
    {
        await LaunchAsync();
        var (squatter, _) = Backend();

        Assert.Contains(
            "cannot listen",
            await AuditedAsync("alarm.raised", () =>
                RegisterAsync($""" "protocol": "forward", "listen": "{squatter.Address}", {Tunnel}""")
            )
        );
        await squatter.DisposeAsync();

        await AuditedAsync("alarm.cleared", () => Task.Run(() => Rig.Pass(30)));
    }

    [Fact]
    public async Task With_TLS_a_back_end_hears_only_the_device_itself()
    {
        await LaunchAsync();
        var (listener, accepted) = Backend();
        var device = Rig.Pki.Issue("plant", "ess");
        await RegisterAsync(
            $""" "protocol": "forward", "backend": "{listener.Address}", "tls": true, {Tunnel}""",
            $""" "certificate": {Pem(device)},"""
        );
        var (impostor, tunnel) = (await DialAsync(), await DialAsync());

        await Assert.ThrowsAsync<TlsException>(() =>
            TlsConnection.ConnectAsync(impostor, Pinning(Rig.Pki.Issue("plant", "other"), Rig.Pki.LoadServer()))
        );
        tunnel.Push(await TlsConnection.ConnectAsync(tunnel, Pinning(device, Rig.Pki.LoadServer())));
        await tunnel.Send("secret");

        await (await accepted.ReadAsync()).Expect("secret");
    }

    [Fact]
    public async Task Stopping_does_not_wait_for_idle_tunnels_and_audits_their_end()
    {
        await LaunchAsync();
        await ForwardPortAsync();
        await DialAsync();
        await DialAsync(Rig.Pki.Issue("gateway", "ETST0000000002"));

        await Rig.RestartAsync();

        Assert.Equal(
            [true, true],
            (await Rig.Api.ItemsAsync("/audit?action=tunnel.closed")).Select(entry =>
                $"{entry["detail"]}".Contains("Stopping")
            )
        );
    }
}

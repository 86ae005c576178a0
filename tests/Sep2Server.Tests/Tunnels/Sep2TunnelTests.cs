using Sep2.Pki;
using Sep2.Tunnel.Tests;

namespace Sep2Server.Tests.Tunnels;

public sealed class Sep2TunnelTests : TunnelTest
{
    [Fact]
    public async Task A_control_issued_while_the_tunnel_is_down_arrives_after_it_returns_with_a_renewed_certificate()
    {
        await LaunchAsync();
        var lfdi = Lfdi.Parse((string)(await RegisterAsync(Tunnel))["lfdi"]!);
        var (gateway, port) = await ControllerAsync();
        Assert.Empty(await Rig.PlainClient(port.ForListening, lfdi).ControlsAsync());
        await AuditedAsync("tunnel.closed", () => gateway.DisposeAsync().AsTask());

        var control = await Rig.Api.ControlAsync(""" "device": "cls" """, 900, """ "fixedWPct": 90""");
        Assert.Equal("pending", await Rig.Api.DeliveryAsync(control, "cls"));
        var client = Rig.PlainClient((await ControllerAsync(Rig.Pki.Issue("gateway", Id))).Port.ForListening, lfdi);

        var served = Assert.Single(await client.ControlsAsync());
        Assert.Equal(9000, served.Number("DERControlBase/opModFixedW"));
        (await client.RespondAsync(served, 2, Rig.Now)).Expect(201);
        Assert.Equal("started", await Rig.Api.DeliveryAsync(control, "cls"));
    }

    [Fact]
    public async Task A_controller_fronts_its_own_devices_as_an_aggregator()
    {
        await LaunchAsync();
        var own = Lfdi.Parse((string)(await RegisterAsync(Tunnel, """ "role": "aggregator","""))["lfdi"]!);
        var (managed, stranger) = (Lfdi.Of("pv"u8), await Rig.RegisterAsync("other"));
        await Rig.Api.CreateAsync("/devices", $$"""{"id": "pv", "lfdi": "{{managed}}", "aggregator": "cls"}""");
        await Rig.Api.ControlAsync(""" "device": "pv" """, 900, """ "maxLimWPct": 60""");
        var client = Rig.PlainClient((await ControllerAsync()).Port.ForListening, own);

        Assert.Equal(6000, Assert.Single(await client.ControlsAsync(managed)).Number("DERControlBase/opModMaxLimW"));
        Assert.Equal(2, (await client.ItemsAsync(await client.DcapAsync(), "EndDeviceList")).Count);
        (await client.SendAsync("GET", (await stranger.EndDeviceAsync()).Attr("href")!)).Expect(403);
    }

    [Fact]
    public async Task With_TLS_inside_the_inner_certificate_is_the_identity_and_nothing_leads_around_it()
    {
        await LaunchAsync();
        var (device, other) = (Rig.Pki.Issue("device", "ess"), Rig.Pki.Issue("device", "other"));
        await RegisterAsync($""" "tls": true, {Tunnel}""", $""" "sfdi": "{device.Certificate.Lfdi.Sfdi}",""");
        await Rig.Api.CreateAsync("/devices", $$"""{"certificate": {{Pem(other)}} }""");
        var (_, port) = await ControllerAsync();

        var href = (await SecuredClient(port, device).EndDeviceAsync()).Attr("href")!;

        Assert.Equal($"{device.Certificate.Lfdi}", (string?)(await Rig.Api.GetAsync("/devices/cls"))["lfdi"]);
        Assert.NotEqual(200, (await SecuredClient(port, other).SendAsync("GET", href)).Status);
        Assert.NotEqual(200, (await Rig.ClientWith(device).SendAsync("GET", href)).Status);
        Assert.Contains(
            "as plain HTTP does",
            await AuditedAsync("tunnel.closed", () =>
                Assert.ThrowsAsync<HttpRequestException>(() =>
                    Rig.PlainClient(port.ForListening, device.Certificate.Lfdi).DcapAsync()
                )
            )
        );
    }

    [Fact]
    public async Task Turning_TLS_on_closes_the_plain_tunnels()
    {
        await LaunchAsync();
        await RegisterAsync(Tunnel);
        var plain = await DialAsync();

        await Rig.Api.PatchAsync(
            "/devices/cls",
            $$"""{"certificate": {{Pem(Rig.Pki.Issue("device", "ess"))}}, "link": {"tls": true} }"""
        );

        await plain.ExpectCut();
    }

    [Fact]
    public async Task A_tunnel_may_wait_longer_for_its_first_request_than_HTTP_would()
    {
        await LaunchAsync();
        await RegisterAsync(Tunnel);
        var tunnel = await DialAsync();

        Rig.Pass(1800);
        await tunnel.Send("GET /sep2/dcap HTTP/1.1\r\nHost: vpp\r\n\r\n");

        await tunnel.Expect("HTTP/1.1 200");
    }
}

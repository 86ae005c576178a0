using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using Sep2.Field;
using Sep2.Pki;

namespace Sep2.Tunnel.Tests;

/// <summary>HKS4 and HKS5.</summary>
public sealed class GatewayDialsTests : LabTest
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });
    private static readonly GatewayId Id = GatewayId.Parse("ETST0000000001");

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_administrator_wakes_the_gateway_which_opens_both_connections(bool bigEndianTime)
    {
        var (server, accepted) = Lab.Server();
        var (_, administrator) = await StartHks4Async(
            Lab.Agent.Serve(server, TestLab.AnyPort, Lab.ClsTls),
            bigEndianTime
        );

        // Twice within one second, which must not look like a replay.
        for (var round = 0; round < 2; round++)
        {
            Assert.Equal(HttpStatusCode.OK, (await AskAsync(administrator, $"{Id}", "vpp")).StatusCode);
            await (await accepted.ReadAsync()).ExpectEcho();
        }
    }

    [Theory]
    [InlineData("ETST0000000001", "vpp", 502, "the connection was refused")]
    [InlineData("ETST0000000001", "other", 502, "no HKS4 profile")]
    [InlineData("ETST0000000002", "vpp", 404, "not one of")]
    [InlineData("ETST0000000001", "a\nb", 400, "Send a gateway")]
    public async Task The_administrator_says_why_there_is_no_tunnel(
        string gateway,
        string profile,
        int status,
        string cause
    )
    {
        var (_, administrator) = await StartHks4Async(Lab.ClosedPort());

        using var response = await AskAsync(administrator, gateway, profile);

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(cause, await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Bad_wake_up_packets_are_ignored_and_counted()
    {
        var (gateway, _) = await StartHks4Async(Lab.ClosedPort());
        var now = Lab.Clock.GetUtcNow();
        var good = WakeUpPacket.Create(Id, now, TestPki.Signature);
        using var udp = new UdpClient(TestLab.AnyPort.ForListening());
        byte[][] packets =
        [
            [],
            new byte[9000],
            WakeUpPacket.Create(Id, now.AddMinutes(-1), TestPki.Signature),
            WakeUpPacket.Create(Id, now, TestPki.Administrator),
            WakeUpPacket.Create(GatewayId.Parse("ETST0000000002"), now, TestPki.Signature),
            good,
            good,
        ];

        foreach (var packet in packets)
        {
            await udp.SendAsync(packet, gateway.WakeUps!.Address.ForListening());
        }

        await Lab.GatewayLog.WaitFor("Replayed");
        Assert.Equal(
            """{"tunnels":{"vpp":0},"wakeUps":{"accepted":1,"malformed":2,"misaddressed":1,"stale":1,"replayed":1,"overBudget":0,"badSignature":1}}""",
            await Http.GetStringAsync($"http://{gateway.Control!.Address}/status")
        );
        Assert.Equal(0, udp.Available);
    }

    [Fact]
    public async Task A_timer_opens_a_tunnel_for_the_local_client_that_waits()
    {
        var (local, han) = Lab.Agent.OfferPort(TestLab.AnyPort, TestLab.AnyPort, Lab.ClsTls);
        var profile = TestLab.Profile((await Lab.ParticipantAsync()).Address, Scenario.Hks5) with
        {
            ClsAddress = han,
            Every = TimeSpan.FromSeconds(60),
        };
        await Lab.GatewayAsync(TestLab.Settings(profile));
        var echo = (await Lab.DialAsync(local)).ExpectEcho();

        Lab.Clock.Advance(TimeSpan.FromSeconds(60));

        await echo;
        await Lab.GatewayLog.WaitFor("by its timer");
    }

    [Fact]
    public async Task An_event_opens_one_tunnel_that_waits_for_a_local_client()
    {
        var (local, han) = Lab.Agent.OfferPort(TestLab.AnyPort, TestLab.AnyPort, Lab.ClsTls);
        var profile = TestLab.Profile((await Lab.ParticipantAsync()).Address, Scenario.Hks5) with
        {
            ClsAddress = han,
            Events = ["alarm"],
        };
        var control = (await Lab.GatewayAsync(TestLab.Settings(profile) with { Control = TestLab.AnyPort }))
            .Control!
            .Address;

        foreach (var (name, status) in new[] { ("other", 404), ("alarm", 200), ("alarm", 200) })
        {
            Assert.Equal(status, (int)(await Http.PostAsync($"http://{control}/events/{name}", null)).StatusCode);
        }

        await (await Lab.DialAsync(local)).ExpectEcho();
        Assert.Contains("\"vpp\":1", await Http.GetStringAsync($"http://{control}/status"));
    }

    [Fact]
    public async Task A_controller_accepts_no_gateway_but_its_own()
    {
        var han = Lab.Agent.Serve(Lab.ClosedPort(), TestLab.AnyPort, Lab.ClsTls);
        var profile = TestLab.Profile(Lab.ClosedPort(), Scenario.Hks5) with { ClsAddress = han, Events = ["start"] };

        await Lab.GatewayAsync(TestLab.Settings(profile) with { Han = TestPki.Gateway });

        await Lab.ClsLog.WaitFor("is not a pinned one");
    }

    private static Task<HttpResponseMessage> AskAsync(LabAdministrator administrator, string gateway, string profile) =>
        Http.PostAsJsonAsync($"http://{administrator.Address}/tunnels", new { gateway, profile });

    private async Task<(LabGateway, LabAdministrator)> StartHks4Async(HostPort cls, bool bigEndianTime = false)
    {
        // Each must know the other's port, so the gateway calls a relay that learns its target later.
        LabAdministrator? administrator = null;
        var relay = Lab.Own(
            new SocketListener(
                TestLab.AnyPort,
                async (call, stop) =>
                {
                    await using var onward = await SocketConnection.ConnectAsync(
                        administrator!.ManagementAddress,
                        Lab.Clock,
                        stop
                    );
                    await new Relay("gateway", "administrator", Lab.Clock).RunAsync(call, onward, stop);
                },
                Lab.Clock,
                new TestLog()
            )
        );
        var gateway = await Lab.GatewayAsync(
            TestLab.Settings(
                TestLab.Profile((await Lab.ParticipantAsync()).Address, Scenario.Hks4) with
                {
                    ClsAddress = cls,
                }
            ) with
            {
                Administrator = new(
                    TestLab.AnyPort,
                    relay.Address,
                    TestPki.Administrator.Certificate,
                    TestPki.Signature.Certificate
                ),
                Control = TestLab.AnyPort,
            }
        );
        var settings = new AdministratorSettings(
            TestLab.AnyPort,
            TestLab.AnyPort,
            TestPki.Administrator,
            TestPki.Signature,
            [new(Id, TestPki.Gateway.Certificate, gateway.WakeUps!.Address)]
        );
        administrator = Lab.Own(
            await LabAdministrator.StartAsync(settings with { BigEndianTime = bigEndianTime }, Lab.Clock, new TestLog())
        );
        return (gateway, administrator);
    }
}

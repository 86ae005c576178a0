using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

/// <summary>The connection from gateway to participant, with openssl at either end where it can be.</summary>
public sealed class WanTests : LabTest
{
    private const string Brainpool = "-tls1_2 -groups brainpoolP256r1";

    [Theory]
    [InlineData("ECDHE-ECDSA-AES128-GCM-SHA256")]
    [InlineData("ECDHE-ECDSA-AES256-SHA384")]
    public async Task S_client_stands_in_for_the_gateway(string cipher)
    {
        var (participant, log) = await Lab.ParticipantAsync();
        using var gateway = OpenSsl.Client(
            participant.ForListening(),
            TestPki.Gateway,
            TestPki.SmRoot,
            $"{Brainpool} -cipher {cipher}"
        );

        await gateway.Send("through\n");

        Assert.Equal("through", await gateway.LineWith("through"));
        await log.WaitFor("Gateway ETST0000000001 at 127.0.0.1");
    }

    [Fact]
    public async Task S_server_stands_in_for_the_participant()
    {
        var (peer, address) = await OpenSsl.ServerAsync(TestPki.Participant, TestPki.SmRoot, $"{Brainpool} -Verify 4");
        using var participant = peer;
        var cls = await Lab.OpenAsync(
            await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(HostPort.Of(address)))),
            TestLab.Socks(HostPort.Of(address))
        );

        await cls.Send("up the tunnel\n");
        Assert.Contains("ETST0000000001.SMGW", await participant.LineWith("subject="));
        await participant.LineWith("up the tunnel");
        await participant.Send("down\n");

        await cls.Expect("down\n");
    }

    [Fact]
    public async Task The_log_names_the_brainpool_group_that_a_gateway_does_not_offer()
    {
        var (participant, log) = await Lab.ParticipantAsync();
        using var gateway = OpenSsl.Client(
            participant.ForListening(),
            TestPki.Gateway,
            TestPki.SmRoot,
            "-groups P-256"
        );

        await log.WaitFor("does not offer the group brainpoolP256r1");
    }

    [Fact]
    public async Task The_log_names_the_brainpool_group_that_a_participant_lacks()
    {
        var (peer, address) = await OpenSsl.ServerAsync(TestPki.Participant, TestPki.SmRoot, "-groups P-256 -Verify 4");
        using var participant = peer;
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(HostPort.Of(address))));

        await Assert.ThrowsAsync<TunnelException>(() => Lab.OpenAsync(gateway, TestLab.Socks(HostPort.Of(address))));

        await Lab.GatewayLog.WaitFor("has the group brainpoolP256r1 enabled");
    }

    [Theory]
    [InlineData("expired", "alert number 45", CloseKind.CertificateExpired)]
    [InlineData("participant", "alert number 49", CloseKind.CertificateRefused)]
    [InlineData("not pinned", "alert number 46", CloseKind.CertificateRefused)]
    public async Task A_refused_gateway_draws_an_alert_and_a_named_reason(string trouble, string alert, CloseKind kind)
    {
        var refusal = new TaskCompletionSource<TlsException>();
        var (participant, _) = await Lab.ParticipantAsync(endpoint =>
            endpoint with
            {
                Pins = _ => trouble == "not pinned" ? [TestPki.Cls.Certificate] : null,
                Refused = (_, failure) => refusal.SetResult(failure),
            }
        );
        Lab.Clock.Advance(TimeSpan.FromDays(trouble == "expired" ? 731 : 0));
        using var gateway = OpenSsl.Client(
            participant.ForListening(),
            trouble == "participant" ? TestPki.Participant : TestPki.Gateway,
            TestPki.SmRoot,
            Brainpool
        );

        Assert.Contains(alert, await gateway.Errors());
        Assert.Equal(kind, CloseReason.Of(await refusal.Task).Kind);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Either_end_cuts_a_session_at_48_hours(bool byGateway)
    {
        var never = TimeSpan.FromDays(10);
        var (participant, log) = await Lab.ParticipantAsync(endpoint =>
            byGateway ? endpoint with { SessionLimit = never } : endpoint
        );
        var settings = TestLab.Settings(TestLab.Profile(participant));
        var cls = await Lab.OpenAsync(
            await Lab.GatewayAsync(byGateway ? settings : settings with { Faults = new() { SessionLimit = never } }),
            TestLab.Socks(participant)
        );
        await cls.ExpectEcho();

        Lab.Clock.Advance(TimeSpan.FromHours(48) - TimeSpan.FromSeconds(1));
        await cls.ExpectEcho();
        Lab.Clock.Advance(TimeSpan.FromSeconds(1));

        await cls.ExpectCut();
        await (byGateway ? Lab.GatewayLog : log).WaitFor("SessionLimit");
    }

    [Fact]
    public async Task A_silent_drop_leaves_the_participant_with_a_half_dead_tunnel()
    {
        ITunnelFeature? tunnel = null;
        var (participant, _) = await Lab.ParticipantAsync(endpoint =>
            endpoint with
            {
                Opened = opened => tunnel ??= opened,
            }
        );
        var gateway = await Lab.GatewayAsync(
            TestLab.Settings(TestLab.Profile(participant)) with
            {
                Faults = new() { DropAfter = TimeSpan.FromSeconds(2), DropSilently = true },
            }
        );
        var cls = await Lab.OpenAsync(gateway, TestLab.Socks(participant));
        await cls.ExpectEcho();

        Lab.Clock.Advance(TimeSpan.FromSeconds(3));

        await cls.ExpectCut();
        await (await Lab.OpenAsync(gateway, TestLab.Socks(participant))).ExpectEcho();
        Assert.Null(tunnel!.CloseReason);
    }
}

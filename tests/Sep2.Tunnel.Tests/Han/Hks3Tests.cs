using System.Net.Sockets;
using System.Security.Cryptography;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

public sealed class Hks3Tests : LabTest
{
    [Theory]
    [InlineData(0x86, true, "", "SOCKS method 0x86, framed")]
    [InlineData(0x06, true, "", "SOCKS method 0x06, framed")]
    [InlineData(0x86, false, "", "SOCKS method 0x86, bare")]
    [InlineData(0x06, false, "", "SOCKS method 0x06, bare")]
    [InlineData(0x86, true, "0500", "SOCKS method 0x86, framed, options 0500")]
    [InlineData(0, false, "", "SNI 'vpp'")]
    public async Task Every_variant_is_detected_and_carries_data_across_a_half_close(
        byte method,
        bool framed,
        string options,
        string detected
    )
    {
        var (participant, log) = await Lab.ParticipantAsync();
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(participant)));
        HanVariant variant =
            method == 0
                ? new HanVariant.Sni("vpp")
                : new HanVariant.Socks([method], framed, participant) { Options = Pipes.Hex(options) };
        var client = await Lab.DialAsync(
            Lab.Agent.OfferPort(TestLab.AnyPort, new(gateway.Address, variant, Lab.ClsTls))
        );
        var data = RandomNumberGenerator.GetBytes(1_000_000);

        var receiving = client.ReceiveAll();
        await client.Output.WriteAsync(data);
        await client.Output.CompleteAsync();

        Assert.Equal(SHA256.HashData(data), SHA256.HashData(await receiving));
        Assert.EndsWith($"by {detected} ", await Lab.GatewayLog.WaitFor("opened a tunnel"));
        await log.WaitFor(
            "ETST0000000001 to endpoint default closed after 1000000 bytes in and 1000000 out. ClosedByPeer"
        );
    }

    [Theory]
    [InlineData("localhost")]
    [InlineData("[::1]")]
    public async Task A_destination_may_be_a_name_or_IPv6_and_the_participant_may_speak_first(string host)
    {
        Assert.SkipUnless(host == "localhost" || CanListenOnIpv6(), "This machine has no IPv6 loopback.");
        var (address, accepted) = Lab.Server(HostPort.Parse($"{host}:0"));
        var destination = HostPort.Parse($"{host}:{address.Port}");
        var opening = Lab.OpenAsync(
            await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(destination))),
            TestLab.Socks(destination)
        );

        var wan = await accepted.ReadAsync();
        Assert.False(opening.IsCompleted);
        wan.Push(
            await TlsConnection.AcceptAsync(
                wan,
                new(TestPki.Participant, new PinnedValidator([TestPki.Gateway.Certificate], Lab.Clock), Lab.Clock)
            )
        );
        await wan.Send("first");

        await (await opening).Expect("first");
    }

    [Theory]
    [InlineData("down", SocksReply.ConnectionRefused)]
    [InlineData("another certificate", SocksReply.GeneralFailure)]
    [InlineData("another controller", SocksReply.NotAllowed)]
    [InlineData("another scenario", SocksReply.NotAllowed)]
    public async Task The_profile_is_enforced_with_the_right_reply(string trouble, SocksReply reply)
    {
        var profile = TestLab.Profile(trouble == "down" ? Lab.ClosedPort() : (await Lab.ParticipantAsync()).Address);
        var gateway = await Lab.GatewayAsync(
            TestLab.Settings(
                TestLab.Profile(Lab.ClosedPort()) with
                {
                    Name = "other",
                },
                trouble switch
                {
                    "another certificate" => profile with { Participant = TestPki.Administrator.Certificate },
                    "another controller" => profile with { Cls = TestPki.Device.Certificate },
                    "another scenario" => profile with { Scenario = Scenario.Hks5 },
                    _ => profile,
                }
            )
        );

        Assert.Equal(
            reply,
            (
                await Assert.ThrowsAsync<TunnelException>(() =>
                    Lab.OpenAsync(gateway, TestLab.Socks(profile.ParticipantAddress))
                )
            ).Reply
        );
        await Assert.ThrowsAnyAsync<IOException>(async () =>
            await (await Lab.OpenAsync(gateway, new HanVariant.Sni("vpp"))).ReceiveAll()
        );
    }

    [Fact]
    public async Task A_participant_cannot_dial_the_gateway()
    {
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(Lab.ClosedPort())));

        await Assert.ThrowsAsync<TlsException>(() =>
            Lab.OpenAsync(gateway, new HanVariant.Sni("vpp"), Lab.ClsTls with { Credential = TestPki.Participant })
        );

        await Lab.GatewayLog.WaitFor("CertificateRefused");
    }

    [Fact]
    public async Task The_probe_finds_the_one_variant_of_a_strict_gateway()
    {
        var (participant, _) = await Lab.ParticipantAsync();
        var gateway = await Lab.GatewayAsync(
            TestLab.Settings(TestLab.Profile(participant)) with
            {
                Methods = [0x06],
                Framed = false,
                AcceptsSni = false,
                Faults = new() { RefuseRenegotiationInfo = true },
            }
        );

        List<ProbeResult> results = [];
        foreach (var variant in ClsProbe.Variants(participant, "vpp"))
        {
            results.Add(await ClsProbe.TryAsync(new(gateway.Address, variant, Lab.ClsTls), default));
        }

        Assert.Equal(
            "Method Method Method Tls Tls works Tls",
            string.Join(' ', results.Select(result => result.Failure is null ? "works" : $"{result.Step}"))
        );
        Assert.Equal(
            ("SOCKS method 0x06, bare", true),
            ($"{results[5].Client.Variant}", results[5].Client.Tls.OmitRenegotiationInfo)
        );
    }

    [Fact]
    public async Task A_kept_tunnel_is_renewed_before_the_gateway_ends_it()
    {
        var ((participant, _), (server, accepted)) = (await Lab.ParticipantAsync(), Lab.Server());
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(participant)));
        Lab.Agent.KeepOpen(
            server,
            new(gateway.Address, TestLab.Socks(participant), Lab.ClsTls),
            ClsAgent.DefaultRenewal
        );
        var first = await accepted.ReadAsync();
        await first.ExpectEcho();

        Lab.Clock.Advance(TimeSpan.FromHours(42));
        await first.ExpectEcho();
        Lab.Clock.Advance(TimeSpan.FromHours(5));

        await Lab.ClsLog.WaitFor("being renewed");
        await (await accepted.ReadAsync()).ExpectEcho();
    }

    [Fact]
    public async Task A_kept_tunnel_returns_after_a_drop()
    {
        var ((participant, _), (server, accepted)) = (await Lab.ParticipantAsync(), Lab.Server());
        var gateway = await Lab.GatewayAsync(
            TestLab.Settings(TestLab.Profile(participant)) with
            {
                Faults = new() { DropAfter = TimeSpan.FromSeconds(10) },
            }
        );
        Lab.Agent.KeepOpen(
            server,
            new(gateway.Address, TestLab.Socks(participant), Lab.ClsTls),
            ClsAgent.DefaultRenewal
        );
        var first = await accepted.ReadAsync();
        await first.ExpectEcho();

        Lab.Clock.Advance(TimeSpan.FromSeconds(15));
        await first.ExpectCut();
        await Lab.ClsLog.WaitFor("Trying again");
        Lab.Clock.Advance(TimeSpan.FromSeconds(1));

        await (await accepted.ReadAsync()).ExpectEcho();
    }

    [Fact]
    public void Waits_double_up_to_five_minutes_with_jitter()
    {
        var backoff = Backoff.InTheField(new(1));
        var shares = new[] { 1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300 }
            .Select(full => backoff.Next().TotalSeconds / full)
            .ToList();
        backoff.Reset();

        Assert.All(shares, share => Assert.InRange(share, 0.5, 1));
        Assert.Distinct(shares);
        Assert.InRange(backoff.Next().TotalSeconds, 0.5, 1);
    }

    private static bool CanListenOnIpv6()
    {
        try
        {
            SocketListener.Bind(HostPort.Parse("[::1]:0"), SocketType.Stream).Dispose();
            return true;
        }
        catch (Exception e) when (e is TunnelException or SocketException)
        {
            return false;
        }
    }
}

using Microsoft.Extensions.Time.Testing;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

public sealed class SessionTests
{
    private readonly FakeTimeProvider _clock = TestPki.NewClock();
    private readonly TlsSettings _client;
    private readonly TlsSettings _server;

    public SessionTests()
    {
        _client = new(TestPki.Device, new DeviceValidator(TestPki.DeviceTrust, _clock), _clock)
        {
            Sessions = new(1, _clock),
        };
        _server = _client with { Credential = TestPki.Server, Sessions = new(1, _clock) };
    }

    [Theory]
    [InlineData(TlsCiphers.Ccm8)]
    [InlineData(TlsCiphers.Cbc)]
    public async Task A_session_resumes_as_the_same_peer_for_a_day(TlsCiphers cipher)
    {
        var client = _client with { Ciphers = cipher };
        Assert.False(await ResumesAsync(client, _server));
        _clock.Advance(TimeSpan.FromHours(23));
        Assert.True(await ResumesAsync(client, _server));

        _clock.Advance(TimeSpan.FromHours(1));

        Assert.False(await ResumesAsync(client with { Clock = TestPki.NewClock() }, _server));
    }

    [Fact]
    public async Task A_session_ends_with_the_first_certificate_of_its_chain_that_expires()
    {
        _clock.SetUtcNow(TestPki.SubCa.Certificate.NotAfter.AddMinutes(-1));
        var client = _client with
        {
            Credential = CertificateIssuer.Issue(
                CertificateProfile.Named("gateway"),
                "ETST0000000002",
                TestPki.SubCa,
                _clock
            ),
        };
        var server = _server with { Validator = new DeviceValidator(TestPki.GatewayTrust, _clock) };
        await ResumesAsync(client, server);

        _clock.Advance(TimeSpan.FromMinutes(2));

        Assert.Equal(
            CertificateFault.Expired,
            (await Assert.ThrowsAsync<TlsException>(() => ResumesAsync(client, server))).Fault
        );
    }

    [Fact]
    public async Task A_session_does_not_pass_another_validator()
    {
        await ResumesAsync(_client, _server);
        var pinning = _server with { Validator = new PinnedValidator([TestPki.Cls.Certificate], _clock) };

        Assert.Equal(
            CertificateFault.NotPinned,
            (await Assert.ThrowsAsync<TlsException>(() => ResumesAsync(_client, pinning))).Fault
        );
    }

    [Fact]
    public async Task A_full_cache_keeps_its_sessions_and_gives_others_a_full_handshake()
    {
        var other = _client with
        {
            Credential = TestPki.Issue("device", "other", TestPki.Mica),
            Sessions = new(1, _clock),
        };
        await ResumesAsync(_client, _server);
        await ResumesAsync(other, _server);

        Assert.Equal((false, true), (await ResumesAsync(other, _server), await ResumesAsync(_client, _server)));
    }

    private static async Task<bool> ResumesAsync(TlsSettings client, TlsSettings server)
    {
        var (near, far) = Pipes.Pair();
        var connecting = TlsConnection.ConnectAsync(near, client);
        await using var accepted = await TlsConnection.AcceptAsync(far, server);
        await using var connected = await connecting;
        await connected.Send("ping");
        await accepted.Expect("ping");
        Assert.Equal((client.Credential.Certificate, connected.IsResumed), (accepted.Certificate, accepted.IsResumed));
        return accepted.IsResumed;
    }
}

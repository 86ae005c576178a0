using System.Buffers;
using System.IO.Pipelines;
using Microsoft.Extensions.Time.Testing;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

public sealed class TlsConnectionTests
{
    private readonly FakeTimeProvider _clock = TestPki.NewClock();
    private readonly IDuplexPipe _clientSide;
    private readonly IDuplexPipe _serverSide;

    public TlsConnectionTests() => (_clientSide, _serverSide) = Pipes.Pair();

    private TlsSettings Client => new(TestPki.Device, new DeviceValidator(TestPki.DeviceTrust, _clock), _clock);

    private TlsSettings Server => Client with { Credential = TestPki.Server };

    [Fact]
    public async Task One_side_may_answer_after_the_other_has_closed_its_direction()
    {
        var (client, server) = await ConnectAsync();

        await client.Send("question");
        await client.Output.CompleteAsync();
        Assert.Equal("question"u8.ToArray(), await server.ReceiveAll());
        await server.Send("answer");
        await server.DisposeAsync();

        Assert.Equal("answer"u8.ToArray(), await client.ReceiveAll());
        Assert.Equal((8, 6), (server.BytesReceived, server.BytesSent));
    }

    [Fact]
    public async Task A_failure_is_not_passed_off_as_the_end_of_the_data()
    {
        var (client, server) = await ConnectAsync();

        await client.Output.CompleteAsync(new IOException());

        Assert.Equal(TlsFailure.AlertReceived, (await Assert.ThrowsAsync<TlsException>(server.ReceiveAll)).Failure);
    }

    [Fact]
    public async Task A_writer_waits_for_a_reader_that_lags()
    {
        var (client, server) = await ConnectAsync();
        const int Total = 4 << 20;
        var sending = Task.Run(async () =>
        {
            for (var sent = 0; sent < Total; sent += 16_384)
            {
                await client.Output.WriteAsync(new byte[16_384]);
            }
        });

        for (var taken = 0; taken < Total; taken += 4096)
        {
            await server.Receive(4096);
            Assert.InRange(client.BytesSent - taken, 0, 512 * 1024);
        }

        await sending;
    }

    [Fact]
    public async Task Records_may_arrive_a_byte_at_a_time()
    {
        var trickle = new Pipe(new(pauseWriterThreshold: 1, resumeWriterThreshold: 1));
        var feeding = Task.Run(async () =>
        {
            while (await _serverSide.Receive(1) is [_] next)
            {
                await trickle.Writer.WriteAsync(next);
            }
        });
        var accepting = TlsConnection.AcceptAsync(new Duplex(trickle.Reader, _serverSide.Output), Server);
        var client = await TlsConnection.ConnectAsync(_clientSide, Client);

        await client.Send("slowly");

        await (await accepting).Expect("slowly");
        await _clientSide.Output.CompleteAsync();
        await feeding;
    }

    [Theory]
    [InlineData(TlsCiphers.Ccm8, 16)]
    [InlineData(TlsCiphers.Ccm8, 32)]
    [InlineData(TlsCiphers.Gcm, 24)]
    [InlineData(TlsCiphers.Gcm, 32)]
    [InlineData(TlsCiphers.Cbc, 64)]
    public async Task A_forged_record_ends_the_connection_even_when_it_is_empty(TlsCiphers cipher, int length)
    {
        var (client, server) = await ConnectAsync(Client with { Ciphers = cipher });

        await _clientSide.SendHex($"17 0303 {length:X4} {new string('5', 2 * length)}");

        Assert.Contains("bad_record_mac", (await Assert.ThrowsAsync<TlsException>(server.ReceiveAll)).Message);
        await server.DisposeAsync();
        Assert.Contains("bad_record_mac", (await Assert.ThrowsAsync<TlsException>(client.ReceiveAll)).Message);
    }

    [Theory]
    [InlineData("17 0303 0020 00", "middle of a TLS record")]
    [InlineData("17 0303 FFFF", "exceeds the limit")]
    public async Task A_cut_or_oversized_record_is_named(string hex, string cause)
    {
        var (_, server) = await ConnectAsync();

        await _clientSide.SendHex(hex);
        await _clientSide.Output.CompleteAsync();

        Assert.Contains(cause, (await Assert.ThrowsAsync<TlsException>(server.ReceiveAll)).Message);
    }

    [Fact]
    public async Task A_stalled_handshake_ends_at_its_timeout()
    {
        var accepting = TlsConnection.AcceptAsync(_serverSide, Server);
        await _clientSide.SendHex("16 03 01");

        _clock.Advance(Server.HandshakeTimeout - TimeSpan.FromTicks(1));
        Assert.False(accepting.IsCompleted);
        _clock.Advance(TimeSpan.FromTicks(1));

        Assert.Equal(TlsFailure.TimedOut, (await Assert.ThrowsAsync<TlsException>(() => accepting)).Failure);
    }

    [Fact]
    public async Task A_client_refuses_a_server_that_is_not_the_pinned_one()
    {
        var accepting = TlsConnection.AcceptAsync(_serverSide, Server);
        var pinning = Client with { Validator = new PinnedValidator([TestPki.Cls.Certificate], _clock) };

        Assert.Equal(
            CertificateFault.NotPinned,
            (await Assert.ThrowsAsync<TlsException>(() => TlsConnection.ConnectAsync(_clientSide, pinning))).Fault
        );
        Assert.Contains("certificate_unknown", (await Assert.ThrowsAsync<TlsException>(() => accepting)).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_client_can_omit_renegotiation_info_and_its_signalling_suite(bool omit)
    {
        var connecting = TlsConnection.ConnectAsync(_clientSide, Client with { OmitRenegotiationInfo = omit });

        var read = await _serverSide.Input.ReadAsync();
        var hello = Org.BouncyCastle.Tls.ClientHello.Parse(new MemoryStream(read.Buffer.Slice(9).ToArray()), null);
        _serverSide.Input.AdvanceTo(read.Buffer.Start);

        Assert.Equal(!omit, hello.CipherSuites.Contains(0x00FF));
        Assert.DoesNotContain(0xFF01, hello.Extensions.Keys);
        await Task.WhenAll(connecting, TlsConnection.AcceptAsync(_serverSide, Server));
    }

    private async Task<(TlsConnection Client, TlsConnection Server)> ConnectAsync(TlsSettings? client = null)
    {
        var accepting = TlsConnection.AcceptAsync(_serverSide, Server);
        return (await TlsConnection.ConnectAsync(_clientSide, client ?? Client), await accepting);
    }
}

using System.Net;
using Org.BouncyCastle.Crypto.Parameters;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

public sealed class SlowTokenTests
{
    [Fact]
    public async Task A_handshake_that_waits_for_its_token_holds_no_turn_and_no_pooled_thread_and_times_out()
    {
        var (clock, queue) = (TestPki.NewClock(), new FairSemaphore<IPAddress>(1, 9, 9));
        var (clientSide, serverSide) = Pipes.Pair();
        var key = new HangingKey(TestPki.Server.Key.PublicKey);
        var client = new TlsSettings(TestPki.Device, new DeviceValidator(TestPki.DeviceTrust, clock), clock);
        using var turns = new HandshakeTurns(queue, IPAddress.Loopback, Stream.Null, clock);

        var server = client with { Credential = new(TestPki.Server.Chain, key) };
        var accepting = TlsConnection.AcceptAsync(serverSide, server, turns, CancellationToken.None);
        var connecting = TlsConnection.ConnectAsync(clientSide, client);

        Assert.False(await key.WasAskedOnPool.Task);
        Assert.True(queue.TryEnter());
        clock.Advance(server.HandshakeTimeout);
        Assert.Equal(TlsFailure.TimedOut, (await Assert.ThrowsAsync<TlsException>(() => accepting)).Failure);
        await Assert.ThrowsAsync<TlsException>(() => connecting);
        key.Answer.SetResult([]);
    }

    private sealed class HangingKey(ECPublicKeyParameters publicKey) : ISigningKey
    {
        public TaskCompletionSource<bool> WasAskedOnPool { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource<byte[]> Answer { get; } = new();

        public ECPublicKeyParameters PublicKey => publicKey;

        public bool IsInToken => true;

        public byte[] SignHash(byte[] hash)
        {
            WasAskedOnPool.SetResult(Thread.CurrentThread.IsThreadPoolThread);
            return Answer.Task.Result;
        }
    }
}

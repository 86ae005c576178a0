using System.Security.Cryptography;
using Microsoft.Extensions.Time.Testing;
using Org.BouncyCastle.Security;
using Sep2.Pki;

namespace Sep2.Tunnel.Tests;

public sealed class WakeUpTests
{
    private static readonly GatewayId Gateway = GatewayId.Parse("ETST0000000001");

    private readonly FakeTimeProvider _clock = new(DateTimeOffset.FromUnixTimeSeconds(1735689600));
    private readonly WakeUpVerifier _verifier;

    public WakeUpTests() =>
        _verifier = new(Gateway, TestPki.Signature.Certificate.PublicKey, _clock) { ChecksPerMinute = 3 };

    [Theory]
    [InlineData("wakeup-little-endian.bin", false)]
    [InlineData("wakeup-big-endian.bin", true)]
    public void The_reference_vectors_verify_and_ours_have_their_layout(string file, bool bigEndian)
    {
        var vector = File.ReadAllBytes(Repository.ReferenceData($"smgw/{file}"));
        var pem = File.ReadAllText(Repository.ReferenceData("smgw/wakeup-public.pem"));
        var key = PublicKeyFactory.CreateKey(Convert.FromBase64String(pem[PemEncoding.Find(pem).Base64Data]));

        Assert.Equal(WakeUpVerdict.Accepted, new WakeUpVerifier(Gateway, key, _clock).Judge(vector));
        Assert.Equal(
            vector[..44],
            WakeUpPacket.Create(Gateway, _clock.GetUtcNow(), TestPki.Signature, bigEndian)[..44]
        );
    }

    [Fact]
    public void The_platform_verifies_our_signature_over_the_first_32_bytes()
    {
        var packet = WakeUpPacket.Create(GatewayId.Parse("EABC1F12345678"), _clock.GetUtcNow(), TestPki.Signature);
        using var key = ECDsa.Create();
        key.ImportFromPem(TestPki.Signature.KeyPem());

        Assert.Equal(Pipes.Hex("5755 01 0E 414243 1F 00BC614E 8085746700000000"), packet[..20]);
        Assert.True(key.VerifyData(packet[..32], packet[44..], HashAlgorithmName.SHA256));
    }

    [Theory]
    [InlineData(-30, WakeUpVerdict.Stale)]
    [InlineData(-29, WakeUpVerdict.Accepted)]
    [InlineData(29, WakeUpVerdict.Accepted)]
    [InlineData(30, WakeUpVerdict.Stale)]
    public void A_packet_is_fresh_for_less_than_30_seconds(int offset, WakeUpVerdict verdict) =>
        Assert.Equal(verdict, _verifier.Judge(Packet(offset)));

    [Fact]
    public void Only_an_accepted_packet_moves_the_replay_mark()
    {
        Assert.Equal(WakeUpVerdict.BadSignature, _verifier.Judge(Packet(20, TestPki.Administrator)));
        Assert.Equal(WakeUpVerdict.Accepted, _verifier.Judge(Packet(1)));
        Assert.Equal(WakeUpVerdict.Replayed, _verifier.Judge(Packet(1)));
        Assert.Equal(WakeUpVerdict.Replayed, _verifier.Judge(Packet(0)));
    }

    [Fact]
    public void Failed_checks_use_up_the_budget_for_a_minute()
    {
        Assert.All(Enumerable.Range(0, 3), _ =>
            Assert.Equal(WakeUpVerdict.BadSignature, _verifier.Judge(Packet(0, TestPki.Administrator)))
        );
        Assert.Equal(WakeUpVerdict.OverBudget, _verifier.Judge(Packet(0)));

        _clock.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal(WakeUpVerdict.Accepted, _verifier.Judge(Packet(0)));
    }

    [Fact]
    public void No_changed_or_cut_packet_is_accepted()
    {
        var (packet, verifier) = (
            Packet(0),
            new WakeUpVerifier(Gateway, TestPki.Signature.Certificate.PublicKey, _clock) { ChecksPerMinute = 1000 }
        );
        for (var at = 0; at < packet.Length; at++)
        {
            var expected = at switch
            {
                >= 3 and < 12 => WakeUpVerdict.Misaddressed,
                > 12 and < 20 => WakeUpVerdict.Stale,
                12 or >= 44 => WakeUpVerdict.BadSignature,
                _ => WakeUpVerdict.Malformed,
            };
            Assert.Equal(expected, verifier.Judge([.. packet[..at], (byte)(packet[at] ^ 1), .. packet[(at + 1)..]]));
            Assert.Equal(WakeUpVerdict.Malformed, verifier.Judge(packet.AsSpan(0, at)));
        }
    }

    private byte[] Packet(int offset, Credential? signer = null) =>
        WakeUpPacket.Create(Gateway, _clock.GetUtcNow().AddSeconds(offset), signer ?? TestPki.Signature);
}

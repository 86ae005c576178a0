using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Engines;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

/// <summary>The platform's primitives against BouncyCastle's, which stand in where they are missing.</summary>
public sealed class PrimitiveTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Both_ways_to_CCM_agree_with_BouncyCastle_and_refuse_a_changed_byte(bool direct)
    {
        Assert.SkipUnless(direct ? OpenSslCcm.IsSupported : AesCcm.IsSupported, "The platform lacks it.");
        var random = new Random(7);
        byte[] Bytes(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)random.Next())];
        var key = Bytes(16);
        Aead Create(bool seals) => direct ? new OpenSslCcm(key, 8, seals) : new Aead.Ccm(new(key));
        using Aead sealer = Create(seals: true),
            opener = Create(seals: false);
        foreach (var length in (int[])[0, 1, 16, 1500, 0, 16_384])
        {
            var (nonce, header, plain, text, opened) = (
                Bytes(12),
                Bytes(13),
                Bytes(length),
                new byte[length + 8],
                new byte[length]
            );
            var reference = new CcmBlockCipher(new AesEngine());
            reference.Init(true, new AeadParameters(new(key), 64, nonce, header));

            sealer.Seal(nonce, header, plain, text);
            opener.Open(nonce, header, text, opened);

            Assert.Equal(reference.ProcessPacket(plain, 0, length), text);
            Assert.Equal(plain, opened);
            text[random.Next(text.Length)] ^= 1;
            using var once = Create(seals: false);
            Assert.ThrowsAny<CryptographicException>(() => once.Open(nonce, header, text, opened));
        }
    }

    [Theory]
    [InlineData(NamedGroup.secp256r1)]
    [InlineData(NamedGroup.brainpoolP256r1)]
    [InlineData(NamedGroup.brainpoolP512r1)]
    public void A_key_exchange_agrees_with_BouncyCastle_and_refuses_a_point_off_the_curve(int group)
    {
        TlsAgreement Start(BcTlsCrypto crypto) => crypto.CreateECDomain(new(group)).CreateECDH();
        var (ours, theirs, misled) = (Start(TlsPrimitives.Shared), Start(new()), Start(TlsPrimitives.Shared));
        var share = theirs.GenerateEphemeral();
        theirs.ReceivePeerValue(ours.GenerateEphemeral());
        ours.ReceivePeerValue(share);
        misled.GenerateEphemeral();

        Assert.Equal(theirs.CalculateSecret().Extract(), ours.CalculateSecret().Extract());
        Assert.Equal(
            AlertDescription.illegal_parameter,
            Assert
                .Throws<TlsFatalAlert>(() =>
                {
                    misled.ReceivePeerValue([.. share[..^1], (byte)(share[^1] ^ 1)]);
                    misled.CalculateSecret();
                })
                .AlertDescription
        );
    }
}

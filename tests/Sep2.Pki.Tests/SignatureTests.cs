using System.Security.Cryptography;

namespace Sep2.Pki.Tests;

public sealed class SignatureTests
{
    [Theory]
    [InlineData("secp256r1", false)]
    [InlineData("secp256r1", true)]
    [InlineData("brainpoolP256r1", false)]
    [InlineData("brainpoolP256r1", true)]
    public void The_platform_and_its_fall_back_check_each_others_signatures(string curve, bool platformSigns)
    {
        var (key, platform, hash) = (
            PrivateKeys.Generate(curve),
            PlatformCurves.Find(curve),
            SHA512.HashData("text"u8)
        );
        using var verifier = new VerifyingKey(PrivateKeys.PublicHalf(key), platformSigns ? null : platform);

        var signature = new SigningKey(key, platformSigns ? platform : null).Sign(hash);

        Assert.True(verifier.Verifies(hash, signature));
        Assert.False(verifier.Verifies(SHA512.HashData("other"u8), signature));
        Assert.False(verifier.Verifies(hash, signature[..^1]));
    }

    [Fact]
    public void A_peer_gets_no_other_LFDI_by_spelling_its_certificate_in_BER()
    {
        var certificate = Parties.Issue("device", Parties.Mica).Certificate;

        // The outer sequence, with its length left open.
        Assert.Equal(certificate.Lfdi, Certificate.FromPeer([0x30, 0x80, .. certificate.Der.Span[4..], 0, 0]).Lfdi);
    }
}

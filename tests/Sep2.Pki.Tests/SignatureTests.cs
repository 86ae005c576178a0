using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Org.BouncyCastle.Crypto.Parameters;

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
        using var verifier = new VerifyingKey(key.PublicKey, platformSigns ? null : platform);

        var signature = new SoftwareKey(key.PrivateKey, platformSigns).SignHash(hash);

        Assert.True(verifier.Verifies(hash, signature));
        Assert.False(verifier.Verifies(SHA512.HashData("other"u8), signature));
        Assert.False(verifier.Verifies(hash, signature[..^1]));
    }

    [Fact]
    public void A_key_that_cannot_be_read_signs_certificates_and_requests_and_is_not_exported()
    {
        var ca = new Credential(Parties.Mica.Chain, new SealedKey(Parties.Mica.Key));

        var device = Parties.Issue("device", ca);
        var request = SigningRequest.Create(CertificateProfile.Named("mica"), "test", [], ca.Key);

        using var platformKey = ECDsa.Create();
        platformKey.ImportFromPem(Parties.Mica.KeyPem());
        var signed = device.Certificate.Parsed;
        Assert.True(
            platformKey.VerifyData(
                signed.GetTbsCertificate(),
                signed.GetSignature(),
                HashAlgorithmName.SHA256,
                DSASignatureFormat.Rfc3279DerSequence
            )
        );
        Assert.Equal(
            platformKey.ExportSubjectPublicKeyInfo(),
            CertificateRequest
                .LoadSigningRequestPem(request, HashAlgorithmName.SHA256)
                .PublicKey.ExportSubjectPublicKeyInfo()
        );
        Assert.Contains(
            "cannot be exported",
            Assert.Throws<PkiException>(() => ca.KeyPem()).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_peer_gets_no_other_LFDI_by_spelling_its_certificate_in_BER()
    {
        var certificate = Parties.Issue("device", Parties.Mica).Certificate;

        // The outer sequence, with its length left open.
        Assert.Equal(certificate.Lfdi, Certificate.FromPeer([0x30, 0x80, .. certificate.Der.Span[4..], 0, 0]).Lfdi);
    }

    private sealed class SealedKey(ISigningKey inner) : ISigningKey
    {
        public ECPublicKeyParameters PublicKey => inner.PublicKey;

        public byte[] SignHash(byte[] hash) => inner.SignHash(hash);
    }
}

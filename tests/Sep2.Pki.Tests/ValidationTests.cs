using Microsoft.Extensions.Time.Testing;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using static Sep2.Pki.CertificateProfile;
using static Sep2.Pki.Tests.Parties;

namespace Sep2.Pki.Tests;

public sealed class ValidationTests
{
    private const string Id = "ETST0000000001";

    private readonly FakeTimeProvider _clock = NewClock();

    private SmPkiValidator Gateways => new(SmTrust, SmPkiRole.Gateway, _clock);

    [Fact]
    public void A_remembered_signature_vouches_for_no_other_certificate_and_no_other_issuer()
    {
        Assert.True(Gateways.Validate([Gateway.Certificate]).IsTrusted);
        var altered = Gateway.Certificate.Der.ToArray();
        altered[^1] ^= 1;

        for (var visit = 0; visit < 2; visit++)
        {
            Assert.Equal(CertificateFault.BadSignature, Gateways.Validate([Certificate.FromDer(altered)]).Fault);
            Assert.False(Gateway.Certificate.IsSignedBy(SmRoot.Certificate));
        }
    }

    [Fact]
    public void A_ca_that_peers_send_is_decoded_once_and_stands_for_no_other_bytes()
    {
        var (root, leaf) = (SmRoot.Certificate.Der.ToArray(), Gateway.Certificate.Der.ToArray());
        Assert.Same(Certificate.FromPeer(root), Certificate.FromPeer([.. root]));
        Assert.NotSame(Certificate.FromPeer(leaf), Certificate.FromPeer(leaf));

        // So many fall into every slot.
        for (var number = 1; number < 2000; number++)
        {
            byte[] altered = [.. root[..^2], (byte)(root[^2] ^ (number >> 8)), (byte)(root[^1] ^ number)];
            Assert.Equal(altered, Certificate.FromPeer(altered).Der.ToArray());
        }
    }

    [Fact]
    public void The_intermediates_may_come_from_either_side()
    {
        Assert.True(Gateways.Validate([Gateway.Certificate]).IsTrusted);
        Assert.True(
            new SmPkiValidator(new([SmRoot.Certificate]), SmPkiRole.Gateway, _clock).Validate(Gateway.Chain).IsTrusted
        );
    }

    [Theory]
    [InlineData("nothing", CertificateFault.Missing, "no certificate")]
    [InlineData("foreign", CertificateFault.UnknownIssuer, "no trusted CA has that name and key")]
    [InlineData("self-signed", CertificateFault.UnknownIssuer, "self-signed")]
    [InlineData("forged", CertificateFault.BadSignature, "no valid ECDSA signature")]
    [InlineData("participant", CertificateFault.WrongRole, "role gateway")]
    [InlineData("no id", CertificateFault.BreaksProfile, "does not start with a gateway id")]
    [InlineData("encryption", CertificateFault.BreaksProfile, "digitalSignature")]
    [InlineData("server only", CertificateFault.BreaksProfile, "extended key usage")]
    [InlineData("CA as leaf", CertificateFault.BreaksProfile, "cannot identify a peer")]
    [InlineData("under a leaf", CertificateFault.BreaksProfile, "is not a CA's")]
    [InlineData("under a CA that may not sign", CertificateFault.BreaksProfile, "keyCertSign")]
    [InlineData("too deep", CertificateFault.BreaksProfile, "path length")]
    [InlineData("critical", CertificateFault.BreaksProfile, "unknown critical extension 1.2.3.4")]
    [InlineData("constrained", CertificateFault.BreaksProfile, "name constraints")]
    public void Each_refusal_names_its_cause(string kind, CertificateFault fault, string cause)
    {
        var profile = Named("gateway");
        var credential = kind switch
        {
            "nothing" => null,
            "foreign" => Issue(profile, Issue("sm-root", null, "SM-Test-Root"), Id),
            "self-signed" => Issue(profile, null, Id),
            "forged" => Issue(profile, new Credential(SubCa.Chain, PrivateKeys.Generate("brainpoolP256r1")), Id),
            "participant" => Issue("participant", SubCa, Id),
            "no id" => Issue(profile with { Subject = "CN=acme.SMGW" }, SubCa),
            "encryption" => Issue(profile with { KeyUsage = [KeyPurpose.KeyAgreement] }, SubCa, Id),
            "server only" => Issue(profile with { ExtendedKeyUsage = [TlsPurpose.ServerAuth] }, SubCa, Id),
            "CA as leaf" => Issue(profile with { BasicConstraints = new(true, 0) }, SubCa, Id),
            "under a leaf" => Issue(profile, Gateway, "ETST0000000002"),
            "under a CA that may not sign" => Issue(
                profile,
                Issue(Named("sm-sub-ca") with { KeyUsage = [KeyPurpose.CrlSign] }, SmRoot),
                Id
            ),
            "too deep" => Issue(profile, Issue("sm-sub-ca", SubCa), Id),
            "critical" => Issue(profile, SubCa, Id, leaf =>
                leaf.AddExtension(new DerObjectIdentifier("1.2.3.4"), true, DerNull.Instance)
            ),
            _ => Issue(profile, SubCa, Id, leaf =>
                leaf.AddExtension(X509Extensions.NameConstraints, false, new DerSequence())
            ),
        };

        var verdict = Gateways.Validate(credential?.Chain ?? []);

        Assert.Equal(fault, verdict.Fault);
        Assert.Contains(cause, verdict.Cause);
    }

    [Theory]
    [InlineData(-1, CertificateFault.NotYetValid)]
    [InlineData(729, CertificateFault.None)]
    [InlineData(731, CertificateFault.Expired)]
    public void Validity_follows_the_clock_even_for_a_pinned_certificate(int days, CertificateFault fault)
    {
        _clock.AdjustTime(_clock.GetUtcNow().AddDays(days));

        Assert.Equal(fault, Gateways.Validate(Gateway.Chain).Fault);
        Assert.Equal(fault, new PinnedValidator([Gateway.Certificate], _clock).Validate(Gateway.Chain).Fault);
    }

    [Fact]
    public void A_renewed_certificate_names_the_same_gateway_but_is_not_the_pinned_one()
    {
        var renewed = Issue("gateway", SubCa, Id);

        Assert.Equal(GatewayId.Parse(Id), SmPkiName.GatewayOf(renewed.Certificate));
        Assert.Equal(
            CertificateFault.NotPinned,
            new PinnedValidator([Gateway.Certificate], _clock)
                .Validate([renewed.Certificate, Gateway.Certificate])
                .Fault
        );
    }

    [Fact]
    public void Neither_PKI_trusts_the_other()
    {
        Assert.Equal(
            CertificateFault.UnknownIssuer,
            new DeviceValidator(new([Serca.Certificate]), _clock).Validate(Gateway.Chain).Fault
        );
        Assert.Equal(CertificateFault.UnknownIssuer, Gateways.Validate(Issue("device", Mica).Chain).Fault);
    }
}

using Org.BouncyCastle.Asn1.X509;

namespace Sep2.Pki;

/// <summary>Trusts IEEE 2030.5 certificates: issued by a root, by a MICA, or by a MICA under an MCA.</summary>
public sealed class DeviceValidator(TrustStore trust, TimeProvider clock) : ICertificateValidator
{
    // In 2030.5 one certificate serves as client and server alike.
    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
        ChainBuilder.Validate(trust, presented, path =>
            ChainRules.TlsLeaf(path[0], KeyPurposeID.id_kp_clientAuth, KeyPurposeID.id_kp_serverAuth)
            ?? ChainRules.Path(path, clock.GetUtcNow())
            ?? CertificateVerdict.Trusted
        );
}

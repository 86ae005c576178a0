using Org.BouncyCastle.Asn1.X509;

namespace Sep2.Pki;

/// <summary>Trusts IEEE 2030.5 certificates: issued by a root, by a MICA, or by a MICA under an MCA.</summary>
public sealed class DeviceValidator(TrustStore trust, TimeProvider clock) : ICertificateValidator
{
    /// <summary>For plants and control centres, whose certificates and CAs may have RSA keys.</summary>
    public bool AllowsRsa { get; init; }

    // In 2030.5 one certificate serves as client and server alike.
    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
        ChainBuilder.Validate(
            trust,
            presented,
            path =>
                ChainRules.TlsLeaf(path[0], AllowsRsa, KeyPurposeID.id_kp_clientAuth, KeyPurposeID.id_kp_serverAuth)
                ?? RsaRules.SizeFault(path[0])
                ?? ChainRules.Path(path, clock.GetUtcNow())
                ?? CertificateVerdict.Trusted,
            AllowsRsa
        );
}

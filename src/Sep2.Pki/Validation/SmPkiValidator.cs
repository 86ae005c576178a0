using Org.BouncyCastle.Asn1.X509;

namespace Sep2.Pki;

/// <summary>Trusts the TLS certificates of one role in the Smart Metering PKI.</summary>
public sealed class SmPkiValidator(TrustStore trust, SmPkiRole role, TimeProvider clock) : ICertificateValidator
{
    public Revocations? Revocations { get; init; }

    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
        ChainBuilder.Validate(trust, presented, path =>
            Role(path[0])
            ?? ChainRules.TlsLeaf(
                path[0],
                role == SmPkiRole.Gateway ? KeyPurposeID.id_kp_clientAuth : KeyPurposeID.id_kp_serverAuth
            )
            ?? ChainRules.Path(path, clock.GetUtcNow())
            ?? Revocations?.Judge(path)
            ?? CertificateVerdict.Trusted
        );

    private CertificateVerdict? Role(Certificate leaf)
    {
        if (SmPkiName.RoleOf(leaf) != role)
        {
            return new(
                CertificateFault.WrongRole,
                $"the certificate {leaf} does not have the role {role.ToString().ToLowerInvariant()}"
            );
        }

        if (role == SmPkiRole.Gateway && SmPkiName.GatewayOf(leaf) is null)
        {
            return ChainRules.Broken(leaf, "has a common name that does not start with a gateway id");
        }

        return null;
    }
}

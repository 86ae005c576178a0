using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;

namespace Sep2.Pki;

/// <summary>The rules of RFC 5280 that both PKIs share. Each returns null where it is kept.</summary>
internal static class ChainRules
{
    // Positions in the key usage bit string.
    private const int KeyCertSign = 5;
    private const int CrlSign = 6;

    private static readonly string[] Understood =
    [
        X509Extensions.BasicConstraints.Id,
        X509Extensions.KeyUsage.Id,
        X509Extensions.ExtendedKeyUsage.Id,
        X509Extensions.CertificatePolicies.Id,
        X509Extensions.SubjectAlternativeName.Id,
    ];

    /// <summary>What holds for any path, whatever its leaf is for.</summary>
    public static CertificateVerdict? Path(IReadOnlyList<Certificate> path, DateTimeOffset now) =>
        path.Select(
                (certificate, depth) =>
                    (depth > 0 ? Authority(certificate, casBelow: depth - 1) : null)
                    ?? Extensions(certificate)
                    ?? Validity(certificate, now)
            )
            .FirstOrDefault(verdict => verdict is not null);

    public static CertificateVerdict? TlsLeaf(Certificate leaf, params DerObjectIdentifier[] anyOfPurposes) =>
        TlsLeaf(leaf, allowsRsa: false, anyOfPurposes);

    public static CertificateVerdict? TlsLeaf(
        Certificate leaf,
        bool allowsRsa,
        params DerObjectIdentifier[] anyOfPurposes
    )
    {
        if (leaf.IsCa)
        {
            return Broken(leaf, "is a CA's, and cannot identify a peer");
        }

        if (leaf.Curve is null && !(allowsRsa && leaf.IsRsa))
        {
            return Broken(leaf, $"has a key that is on none of the curves {Curves.Names}");
        }

        if (!leaf.MaySign)
        {
            return Broken(leaf, "lacks the key usage digitalSignature, so it is not for TLS");
        }

        if (
            leaf.Parsed.GetExtendedKeyUsage() is { } purposes
            && !purposes.Any(p => anyOfPurposes.Contains(p) || KeyPurposeID.AnyExtendedKeyUsage.Equals(p))
        )
        {
            return Broken(leaf, "has an extended key usage that excludes this side of a TLS connection");
        }

        return null;
    }

    public static CertificateVerdict? Validity(Certificate certificate, DateTimeOffset now)
    {
        if (now < certificate.NotBefore)
        {
            return new(
                CertificateFault.NotYetValid,
                $"the certificate {certificate} is not valid before {certificate.NotBefore:u}; check the clocks"
            );
        }

        if (now > certificate.NotAfter)
        {
            return new(CertificateFault.Expired, $"the certificate {certificate} expired on {certificate.NotAfter:u}");
        }

        return null;
    }

    public static bool SignsCrls(Certificate certificate) =>
        certificate.Parsed.GetKeyUsage() is null ? certificate.IsCa : Allows(certificate, CrlSign);

    public static CertificateVerdict Broken(Certificate certificate, string how) =>
        new(CertificateFault.BreaksProfile, $"the certificate {certificate} {how}");

    private static CertificateVerdict? Authority(Certificate ca, int casBelow)
    {
        if (!ca.IsCa)
        {
            return Broken(ca, "is not a CA's, but has signed another certificate");
        }

        if (!Allows(ca, KeyCertSign))
        {
            return Broken(ca, "lacks the key usage keyCertSign, but has signed another certificate");
        }

        if (ca.Parsed.GetBasicConstraints() < casBelow)
        {
            return Broken(ca, "has more CAs below it than its path length allows");
        }

        return null;
    }

    // IEEE 2030.5 forbids the first two even when they are not critical. The SM-PKI uses neither.
    public static CertificateVerdict? Extensions(Certificate certificate)
    {
        if (certificate.Parsed.GetExtension(X509Extensions.NameConstraints) is not null)
        {
            return Broken(certificate, "has name constraints, which are not allowed");
        }

        if (certificate.Parsed.GetExtension(X509Extensions.PolicyMappings) is not null)
        {
            return Broken(certificate, "has policy mappings, which are not allowed");
        }

        if (
            certificate.IsCa && certificate.Parsed.GetExtension(X509Extensions.ExtendedKeyUsage) is { IsCritical: true }
        )
        {
            return Broken(certificate, "is a CA's with a critical extended key usage, which is not allowed");
        }

        if (certificate.Parsed.GetCriticalExtensionOids()?.Except(Understood).FirstOrDefault() is { } unknown)
        {
            return Broken(certificate, $"has the unknown critical extension {PeerText.Printable(unknown, 64)}");
        }

        return null;
    }

    private static bool Allows(Certificate certificate, int usage) =>
        certificate.Parsed.GetKeyUsage() is not { } bits || bits[usage];
}

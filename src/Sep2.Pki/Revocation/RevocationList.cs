using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <summary>A certificate revocation list (CRL) whose signature has been verified.</summary>
internal sealed class RevocationList
{
    private readonly X509Name _issuer;
    private readonly BigInteger? _number;
    private readonly ILookup<BigInteger, (X509Name Issuer, DateTime Time)> _entries;

    private RevocationList(X509Crl crl, Certificate signer)
    {
        _issuer = crl.IssuerDN;
        _number = DerInteger.GetInstance(crl.GetExtensionParsedValue(X509Extensions.CrlNumber))?.Value;
        ThisUpdate = new(crl.ThisUpdate.Ticks, TimeSpan.Zero);
        NextUpdate = crl.NextUpdate is { } next ? new(next.Ticks, TimeSpan.Zero) : null;

        // A signer that is no CA issues nothing, so an entry that names no issuer means the CA above it.
        var standard = signer.IsCa ? signer.Parsed.SubjectDN : signer.Parsed.IssuerDN;
        _entries = (crl.GetRevokedCertificates() ?? new HashSet<X509CrlEntry>()).ToLookup(
            entry => entry.SerialNumber,
            entry => (entry.GetCertificateIssuer() ?? standard, entry.RevocationDate)
        );
    }

    public DateTimeOffset ThisUpdate { get; }

    public DateTimeOffset? NextUpdate { get; }

    /// <param name="bytes">DER or PEM.</param>
    /// <exception cref="FormatException">It is no CRL, or nobody trusted has signed it.</exception>
    public static RevocationList Read(byte[] bytes, TrustStore trust, DateTimeOffset now)
    {
        try
        {
            var der = Pem.IsDer(bytes)
                ? bytes
                : Pem.Blocks(Pem.Decode(bytes), "X509 CRL").ToList() switch
                {
                    [var only] => only,
                    [] => throw new FormatException("It is no revocation list, in DER or in PEM."),
                    _ => throw new FormatException("It holds several revocation lists. Give each a file of its own."),
                };
            var crl = new X509Crl(der);

            // A delta list is the usual case: taken for a full one, it would undo every earlier revocation.
            return
                crl.GetCriticalExtensionOids()?.FirstOrDefault(oid => oid != X509Extensions.IssuingDistributionPoint.Id)
                    is { } unknown
                ? throw new FormatException(
                    $"It has the critical extension {PeerText.Printable(unknown, 64)}, which is not supported. Name a full list."
                )
                : new(crl, SignerOf(crl, trust, now));
        }
        catch (Exception e) when (e is not (FormatException or OutOfMemoryException))
        {
            // The decoder throws many unrelated types.
            throw new FormatException("The revocation list is damaged.", e);
        }
    }

    /// <summary>Going back to an earlier list would undo revocations.</summary>
    public bool Precedes(RevocationList other) =>
        _issuer.Equivalent(other._issuer, inOrder: true)
        && (
            _number is not null && other._number is not null
                ? _number.CompareTo(other._number) < 0
                : ThisUpdate < other.ThisUpdate
        );

    public CertificateVerdict? Judge(Certificate certificate)
    {
        foreach (var (issuer, time) in _entries[certificate.Parsed.SerialNumber])
        {
            if (issuer.Equivalent(certificate.Parsed.IssuerDN, inOrder: true) && SpeaksFor(certificate))
            {
                return new(
                    CertificateFault.Revoked,
                    $"the certificate {certificate} with the serial number {certificate.SerialNumber} was revoked on {time:u}"
                );
            }
        }

        return null;
    }

    private static Certificate SignerOf(X509Crl crl, TrustStore trust, DateTimeOffset now)
    {
        var name = PeerText.Printable(crl.IssuerDN.ToString());
        var named = trust
            .Certificates.Where(certificate => certificate.Parsed.SubjectDN.Equivalent(crl.IssuerDN, inOrder: true))
            .ToList();
        var signer =
            named.Count == 0
                ? throw new FormatException(
                    $"Its signer '{name}' is unknown. Add that certificate to the trusted ones."
                )
                : named.Find(candidate =>
                    CertificateSignature.IsAccepted(crl.SignatureAlgorithm.Algorithm)
                    && candidate.Curve is not null
                    && crl.IsSignatureValid(candidate.PublicKey)
                ) ?? throw new FormatException($"It has no valid ECDSA signature by '{name}'.");
        var verdict = ChainBuilder.Validate(trust, [signer], path =>
            (ChainRules.SignsCrls(signer) ? null : ChainRules.Broken(signer, "lacks the key usage cRLSign"))
            ?? ChainRules.Path(path, now)
            ?? CertificateVerdict.Trusted
        );
        return verdict.IsTrusted ? signer : throw new FormatException($"Its signer is not trusted: {verdict.Cause}.");
    }

    // RFC 5280, 6.3.3: the list is the issuer's own, or that of a signer whom the certificate names.
    private bool SpeaksFor(Certificate certificate) =>
        _issuer.Equivalent(certificate.Parsed.IssuerDN, inOrder: true)
        || (CrlDistPoint.FromExtensions(certificate.Parsed.TbsCertificate.Extensions)?.GetDistributionPoints() ?? [])
            .SelectMany(point => point.CrlIssuer?.GetNames() ?? [])
            .Any(name =>
                name.TagNo == GeneralName.DirectoryName
                && X509Name.GetInstance(name.Name).Equivalent(_issuer, inOrder: true)
            );
}

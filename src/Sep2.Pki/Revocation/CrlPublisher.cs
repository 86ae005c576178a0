using System.Security.Cryptography;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <param name="Revoked">The number of entries.</param>
public sealed record PublishedCrl(string Issuer, int Revoked, DateTimeOffset NextUpdate, byte[] Der)
{
    public string ToPem() => PemEncoding.WriteString("X509 CRL", Der) + "\n";
}

/// <summary>Signs revocation lists for those who check our certificates. The server itself needs none.</summary>
public sealed class CrlPublisher(PkiFolder folder, string actor)
{
    public const int DefaultDays = 7;
    public const int MaxDays = 3660;

    /// <summary>The member whose key signs a CA's list. The SM-PKI's root has one of its own for that.</summary>
    public static string SignerOf(string ca) => ca == "sm-root" ? "sm-crl-signer" : ca;

    /// <param name="signer">A CA, or the signer of an indirect list for the CA above it.</param>
    public PublishedCrl Sign(Credential signer, int days)
    {
        var own = signer.Certificate;
        if (!ChainRules.SignsCrls(own))
        {
            throw new PkiException($"The certificate {own} lacks the key usage cRLSign. Name a CA that has it.");
        }

        var (list, now) = (new X509V2CrlGenerator(), folder.Clock.GetUtcNow());
        var ca = own.IsCa ? own.Parsed.SubjectDN : own.Parsed.IssuerDN;
        var revoked = BarList.Load(folder).All.Where(bar => bar.Revoked && bar.Issuer == ca.ToString()).ToList();
        list.SetIssuerDN(own.Parsed.SubjectDN);
        list.SetThisUpdate(now.UtcDateTime);
        list.SetNextUpdate(now.UtcDateTime.AddDays(days));
        revoked.ForEach(bar =>
            list.AddCrlEntry(
                new BigInteger(bar.SerialNumber, 16),
                bar.Time.UtcDateTime,
                EntryExtensions(bar, own.IsCa ? null : ca)
            )
        );

        // It rises with the clock, so a restored backup or a second node needs no counter.
        list.AddExtension(
            X509Extensions.CrlNumber,
            false,
            new CrlNumber(BigInteger.ValueOf(now.ToUnixTimeMilliseconds() + revoked.Count))
        );
        if (own.SubjectKeyId is { } key)
        {
            list.AddExtension(X509Extensions.AuthorityKeyIdentifier, false, new AuthorityKeyIdentifier(key));
        }

        if (!own.IsCa)
        {
            list.AddExtension(
                X509Extensions.IssuingDistributionPoint,
                true,
                new IssuingDistributionPoint(null, false, false, null, indirectCRL: true, false)
            );
        }

        var der = list.Generate(new SignatureFactory(signer.Key)).GetEncoded();
        folder.Audit.Add(
            actor,
            "pki.crlSigned",
            $"for '{PeerText.Printable(ca.ToString())}', with {revoked.Count} entries, valid for {days} days"
        );
        return new(ca.ToString(), revoked.Count, now.AddDays(days), der);
    }

    private static X509Extensions? EntryExtensions(Bar bar, X509Name? indirectFor)
    {
        var extensions = new X509ExtensionsGenerator();
        if (bar.Reason != RevocationReason.Unspecified)
        {
            extensions.AddExtension(X509Extensions.ReasonCode, false, new DerEnumerated((int)bar.Reason));
        }

        if (indirectFor is not null)
        {
            extensions.AddExtension(
                X509Extensions.CertificateIssuer,
                true,
                new GeneralNames(new GeneralName(indirectFor))
            );
        }

        return extensions.IsEmpty ? null : extensions.Generate();
    }
}

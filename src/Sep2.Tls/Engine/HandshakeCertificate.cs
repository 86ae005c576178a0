using System.Collections.Concurrent;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;
using Sep2.Pki;
using Certificate = Sep2.Pki.Certificate;

namespace Sep2.Tls;

/// <summary>Our certificate in BouncyCastle's handshake, so that it is decoded once and its signatures go to the platform.</summary>
internal sealed class HandshakeCertificate(Certificate decoded) : TlsCertificate, TlsVerifier
{
    private const int MaxIssuers = 256;

    // A fleet sends the same few CAs with every leaf. Finding one here spares decoding it and checking its signature, and trusts nothing.
    private static readonly ConcurrentDictionary<Lfdi, Certificate> Issuers = new();

    private Certificate? _decoded = decoded;

    public Certificate Decoded => _decoded ?? throw new InvalidOperationException("The handshake is over.");

    public BigInteger SerialNumber => new(Decoded.SerialNumber, 16);

    public string SigAlgOid => Decoded.SignatureAlgorithm;

    public static HandshakeCertificate Read(byte[] sent)
    {
        try
        {
            return new(
                Issuers.TryGetValue(Lfdi.Of(sent), out var known) && known.Der.Span.SequenceEqual(sent)
                    ? known
                    : Certificate.FromPeer(sent)
            );
        }
        catch (FormatException)
        {
            throw new TlsFatalAlert(
                AlertDescription.bad_certificate,
                new TlsException(TlsFailure.CertificateRefused, "a certificate is not valid X.509")
                {
                    Fault = CertificateFault.BreaksProfile,
                }
            );
        }
    }

    /// <param name="issuers">Of a peer that was trusted.</param>
    public static void Remember(IEnumerable<Certificate> issuers)
    {
        foreach (var issuer in issuers.Where(issuer => issuer.IsCa))
        {
            if (Issuers.TryAdd(issuer.Lfdi, issuer) && Issuers.Count > MaxIssuers)
            {
                Issuers.Clear();
            }
        }
    }

    /// <summary>Decoded, a peer's chain outweighs the rest of its connection.</summary>
    public static void Release(Org.BouncyCastle.Tls.Certificate chain) =>
        Array.ForEach(chain.GetCertificateList(), certificate => ((HandshakeCertificate)certificate)._decoded = null);

    public TlsVerifier CreateVerifier(short signatureAlgorithm)
    {
        if (!SupportsSignatureAlgorithm(signatureAlgorithm))
        {
            throw new TlsFatalAlert(AlertDescription.certificate_unknown);
        }

        return Decoded.IsRsa ? Foreign().CreateVerifier(signatureAlgorithm) : this;
    }

    public bool VerifyRawSignature(DigitallySigned digitallySigned, byte[] hash) =>
        Decoded.Verifies(hash, digitallySigned.Signature);

    public TlsStreamVerifier? GetStreamVerifier(DigitallySigned digitallySigned) => null;

    public byte[] GetEncoded() => Decoded.Der.ToArray();

    public short GetLegacySignatureAlgorithm() => Decoded.IsRsa ? SignatureAlgorithm.rsa : SignatureAlgorithm.ecdsa;

    public bool SupportsSignatureAlgorithm(short signatureAlgorithm) =>
        SupportsSignatureAlgorithmCA(signatureAlgorithm) && Decoded.MaySign;

    public bool SupportsSignatureAlgorithmCA(short signatureAlgorithm) =>
        Decoded.IsRsa
            ? Foreign().SupportsSignatureAlgorithmCA(signatureAlgorithm)
            : signatureAlgorithm == SignatureAlgorithm.ecdsa && Decoded.Curve is not null;

    public byte[] GetExtension(DerObjectIdentifier extensionOid) => Foreign().GetExtension(extensionOid);

    public Asn1Encodable GetSigAlgParams() => Foreign().GetSigAlgParams();

    public TlsEncryptor CreateEncryptor(int tlsCertificateRole) => Foreign().CreateEncryptor(tlsCertificateRole);

    public Tls13Verifier CreateVerifier(int signatureScheme) => Foreign().CreateVerifier(signatureScheme);

    public TlsCertificate CheckUsageInRole(int tlsCertificateRole) => Foreign().CheckUsageInRole(tlsCertificateRole);

    // For what our suites seldom or never ask.
    private BcTlsCertificate Foreign() => new(TlsPrimitives.Shared, GetEncoded());
}

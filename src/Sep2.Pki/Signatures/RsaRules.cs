using System.Security.Cryptography;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.Pkcs;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Security;

namespace Sep2.Pki;

/// <summary>RSA, which only plants and control centres may use. IEEE 2030.5 and the SM-PKI have elliptic curves alone.</summary>
public static class RsaRules
{
    private const int LeastBits = 2048;

    // A peer chooses its key, and so must not choose the work.
    private const int MostBits = 8192;

    private static readonly DerObjectIdentifier[] Signatures =
    [
        PkcsObjectIdentifiers.Sha256WithRsaEncryption,
        PkcsObjectIdentifiers.Sha384WithRsaEncryption,
        PkcsObjectIdentifiers.Sha512WithRsaEncryption,
    ];

    /// <summary>Why the certificate's RSA key cannot be used. Null if it can, or is no RSA key.</summary>
    public static CertificateVerdict? SizeFault(Certificate certificate) =>
        certificate.PublicKey is RsaKeyParameters { Modulus.BitLength: (< LeastBits or > MostBits) and var bits }
            ? ChainRules.Broken(certificate, $"has an RSA key of {bits} bits, and must have {LeastBits} to {MostBits}")
            : null;

    internal static bool IsSigned(Certificate certificate, Certificate issuer)
    {
        try
        {
            return issuer.IsRsa
                && SizeFault(issuer) is null
                && Signatures.Contains(certificate.Parsed.SignatureAlgorithm.Algorithm)
                && certificate.Parsed.IsSignatureValid(issuer.PublicKey);
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // A signature that cannot be decoded is a wrong one.
            return false;
        }
    }

    internal static RsaPrivateCrtKeyParameters ParseKey(byte[] file)
    {
        using var key = RSA.Create();
        try
        {
            key.ImportFromPem(Pem.Decode(file));
            return (RsaPrivateCrtKeyParameters)PrivateKeyFactory.CreateKey(key.ExportPkcs8PrivateKey());
        }
        catch (Exception e) when (e is ArgumentException or CryptographicException)
        {
            throw new FormatException(
                "There is no RSA private key in PEM without a password, which an RSA certificate needs."
            );
        }
    }
}

using System.Security.Cryptography;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.Pkcs;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Pkcs;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <summary>A PKCS#10 request whose signature is good. Only its key is kept: the profile decides all else.</summary>
public sealed class SigningRequest
{
    private SigningRequest(ECPublicKeyParameters key, string curve) => (Key, Curve) = (key, curve);

    internal ECPublicKeyParameters Key { get; }

    internal string Curve { get; }

    public static SigningRequest Load(string path) =>
        PkiFile.Read(path, "request", bytes => Pem.IsDer(bytes) ? Decode(bytes) : Parse(Pem.Decode(bytes)));

    /// <exception cref="FormatException">The text is no request.</exception>
    /// <exception cref="PkiException">Its key or signature is unfit.</exception>
    public static SigningRequest Parse(string pem) =>
        Decode(
            Pem.Blocks(pem, "CERTIFICATE REQUEST").Concat(Pem.Blocks(pem, "NEW CERTIFICATE REQUEST")).FirstOrDefault()
                ?? throw new FormatException(
                    "There is no request: expected a block that starts with -----BEGIN CERTIFICATE REQUEST-----."
                )
        );

    /// <returns>PEM, with the profile's subject and extensions.</returns>
    internal static string Create(CertificateProfile profile, string name, IReadOnlyList<string> hosts, ISigningKey key)
    {
        var (subject, publicKey) = (CertificateIssuer.SubjectOf(profile, name), key.PublicKey);

        // Those that describe the issuer are for the CA to add.
        var extensions = ProfileExtensions.Build(
            profile with
            {
                IssuerUri = null,
                CrlUri = null,
            },
            name,
            hosts,
            SubjectPublicKeyInfoFactory.CreateSubjectPublicKeyInfo(publicKey),
            null
        );
        var attributes = new DerSet(
            new AttributePkcs(PkcsObjectIdentifiers.Pkcs9AtExtensionRequest, new DerSet(extensions))
        );
        var request = new Pkcs10CertificationRequest(new SignatureFactory(key), subject, publicKey, attributes);
        return PemEncoding.WriteString("CERTIFICATE REQUEST", request.GetDerEncoded()) + "\n";
    }

    private static SigningRequest Decode(byte[] der)
    {
        try
        {
            var request = new Pkcs10CertificationRequest(der);
            var key = request.GetPublicKey();
            if (
                key is not ECPublicKeyParameters { PublicKeyParamSet: { } oid } ec
                || Curves.NameOf(oid) is not { } curve
            )
            {
                throw new PkiException(
                    $"The request has {(key is RsaKeyParameters ? "an RSA key" : "a key of another kind")}, but it must be on one of the curves {Curves.Names}. "
                        + "Make a new one, as with 'openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256'."
                );
            }

            return CertificateSignature.IsAccepted(request.SignatureAlgorithm.Algorithm) && request.Verify()
                ? new(ec, curve)
                : throw new PkiException(
                    "The request has no valid ECDSA signature with SHA-2, so it does not prove that its sender has the key. Ask for a new one."
                );
        }
        catch (Exception e) when (e is not (PkiException or OutOfMemoryException))
        {
            // The decoder throws many unrelated types.
            throw new FormatException("The request is damaged or cut short.", e);
        }
    }
}

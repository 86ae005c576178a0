using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Security;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <summary>Checks what was signed with one of the <see cref="AuditKeys"/>: ECDSA over a SHA-256 hash, in DER.</summary>
public sealed class AuditPublicKey
{
    private const string Label = "PUBLIC KEY";

    private readonly ECPublicKeyParameters _key;
    private readonly byte[] _der;

    private AuditPublicKey(ECPublicKeyParameters key)
    {
        _key = key;
        _der = SubjectPublicKeyInfoFactory.CreateSubjectPublicKeyInfo(key).GetDerEncoded();
        Fingerprint = Convert.ToHexStringLower(SHA256.HashData(_der));
    }

    /// <summary>The SHA-256 of its DER, in hexadecimal.</summary>
    public string Fingerprint { get; }

    public static AuditPublicKey Of(ISigningKey key) => new(key.PublicKey);

    /// <exception cref="PkiException">The file is no PEM with at least one such key.</exception>
    public static IReadOnlyList<AuditPublicKey> Load(string path) =>
        PkiFile.Read(path, "public key", bytes =>
            Pem.Blocks(Pem.Decode(bytes), Label).Select(Decode).ToList() is [_, ..] keys
                ? keys
                : throw new FormatException($"It has no block that starts with -----BEGIN {Label}-----.")
        );

    public string ToPem() => PemEncoding.WriteString(Label, _der) + "\n";

    public bool Verifies(byte[] content, byte[] signature)
    {
        using var verifier = new VerifyingKey(_key, PlatformCurves.Find(Curves.NameOf(_key.PublicKeyParamSet)!));
        return verifier.Verifies(SHA256.HashData(content), signature);
    }

    private static AuditPublicKey Decode(byte[] der)
    {
        object key;
        try
        {
            key = PublicKeyFactory.CreateKey(der);
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            throw new FormatException("The key is damaged.", e);
        }

        return key is ECPublicKeyParameters { PublicKeyParamSet: { } oid } ec && Curves.NameOf(oid) is not null
            ? new(ec)
            : throw new FormatException($"The key must be on one of the curves {Curves.Names}.");
    }
}

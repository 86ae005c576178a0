using System.Security.Cryptography;
using Org.BouncyCastle.Asn1.Pkcs;
using Org.BouncyCastle.Asn1.Sec;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto.Generators;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Pkcs;
using Org.BouncyCastle.Security;

namespace Sep2.Pki;

internal static class PrivateKeys
{
    public static SoftwareKey Generate(string curve)
    {
        var generator = new ECKeyPairGenerator();
        generator.Init(new ECKeyGenerationParameters(Curves.OidOf(curve), new SecureRandom()));
        return new((ECPrivateKeyParameters)generator.GenerateKeyPair().Private);
    }

    /// <param name="token">Null makes the key in memory.</param>
    public static ISigningKey Generate(string curve, Pkcs11Uri? token, string label) =>
        token is null ? Generate(curve) : TokenKeys.Generate(token, label, curve);

    /// <summary>Writes the key, or for one in a token its URI. Only the owner can read the file.</summary>
    public static void Save(ISigningKey key, string path, bool overwrite, string? password = null)
    {
        var content = key switch
        {
            SoftwareKey software => ToPem(software, password),
            TokenKey inToken when password is null => $"{inToken.Uri}\n",
            _ => throw new PkiException(
                "A key in a PKCS#11 token is guarded by the token's PIN. Leave out the password."
            ),
        };
        PkiFile.Write(path, content, secret: true, overwrite);
    }

    public static bool Match(ISigningKey key, Certificate certificate) =>
        certificate.PublicKey is ECPublicKeyParameters publicKey && publicKey.Q.Equals(key.PublicKey.Q);

    public static string ToPem(SoftwareKey key, string? password = null)
    {
        var pkcs8 = PrivateKeyInfoFactory.CreatePrivateKeyInfo(key.PrivateKey).GetDerEncoded();
        if (password is null)
        {
            return PemEncoding.WriteString("PRIVATE KEY", pkcs8) + "\n";
        }

        using var platform = ECDsa.Create();
        platform.ImportPkcs8PrivateKey(pkcs8, out _);
        return platform.ExportEncryptedPkcs8PrivateKeyPem(password, Containers.Encryption) + "\n";
    }

    /// <summary>Reads a key from PKCS#8, SEC 1 or PKCS#12, or finds the one that a <see cref="KeyReference"/> names.</summary>
    /// <param name="certificate">Chooses among the keys of a token.</param>
    public static ISigningKey Load(string path, string? password = null, Certificate? certificate = null) =>
        KeyReference.IsUri(path)
            ? TokenKeys.Find(Pkcs11Uri.Parse(path), certificate)
            : PkiFile.Read<ISigningKey>(path, "key", bytes =>
                KeyReference.In(bytes) is { } uri
                    ? TokenKeys.Find(uri, certificate)
                    : new SoftwareKey(Parse(bytes, password))
            );

    private static ECPrivateKeyParameters Parse(byte[] bytes, string? password)
    {
        if (Containers.IsPkcs12(bytes))
        {
            return Decode(Containers.KeyOfPkcs12(bytes, password), isSec1: false);
        }

        if (Pem.IsDer(bytes) || bytes is [0x30, _, 0x02, 0x01, ..])
        {
            var isSec1 = bytes is [0x30, < 0x80, 0x02, 0x01, 0x01, ..] or [0x30, 0x81, _, 0x02, 0x01, 0x01, ..];
            return Decode(bytes, isSec1);
        }

        return ParsePem(Pem.Decode(bytes), password);
    }

    private static ECPrivateKeyParameters ParsePem(string pem, string? password)
    {
        if (Pem.Blocks(pem, "ENCRYPTED PRIVATE KEY").FirstOrDefault() is { } encrypted)
        {
            return Decode(Decrypt(encrypted, password), isSec1: false);
        }

        if (pem.Contains("4,ENCRYPTED", StringComparison.Ordinal))
        {
            throw new PasswordException(
                "The key is encrypted in OpenSSL's old form. Convert it with 'openssl pkcs8 -topk8'."
            );
        }

        if (Pem.Blocks(pem, "PRIVATE KEY").FirstOrDefault() is { } pkcs8)
        {
            return Decode(pkcs8, isSec1: false);
        }

        return Pem.Blocks(pem, "EC PRIVATE KEY").FirstOrDefault() is { } sec1
            ? Decode(sec1, isSec1: true)
            : throw new FormatException(
                "There is no elliptic-curve key: expected a block that starts with -----BEGIN PRIVATE KEY-----."
            );
    }

    private static byte[] Decrypt(byte[] der, string? password)
    {
        using var platform = ECDsa.Create();
        try
        {
            platform.ImportEncryptedPkcs8PrivateKey(password ?? throw PasswordException.Missing(), der, out _);
            return platform.ExportPkcs8PrivateKey();
        }
        catch (CryptographicException)
        {
            throw new PasswordException("The password is wrong, or this is no elliptic-curve key. Check the password.");
        }
    }

    private static ECPrivateKeyParameters Decode(byte[] der, bool isSec1)
    {
        object key;
        try
        {
            key = PrivateKeyFactory.CreateKey(isSec1 ? FromSec1(der) : PrivateKeyInfo.GetInstance(der));
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // No inner exception: the decoder's message could quote the key.
            throw new FormatException("The key is damaged.");
        }

        return key is ECPrivateKeyParameters { PublicKeyParamSet: { } oid } ec && Curves.NameOf(oid) is not null
            ? ec
            : throw new FormatException($"The key must be on one of the curves {Curves.Names}.");
    }

    private static PrivateKeyInfo FromSec1(byte[] der)
    {
        var key = ECPrivateKeyStructure.GetInstance(der);
        return new(new AlgorithmIdentifier(X9ObjectIdentifiers.IdECPublicKey, key.Parameters), key);
    }
}

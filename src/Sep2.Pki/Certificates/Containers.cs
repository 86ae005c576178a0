using System.Buffers.Text;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.Cms;

namespace Sep2.Pki;

/// <summary>The forms in which certificates travel. Each is known by its content, since labels and file endings are often wrong.</summary>
public static class Containers
{
    private const byte Integer = 0x02;
    private const byte ObjectIdentifier = 0x06;
    private const int InvalidPassword = unchecked((int)0x80070056);

    private static readonly string[] Labels = ["CERTIFICATE", "X509 CERTIFICATE", "PKCS7", "CMS"];

    /// <summary>Windows and .NET refuse a PKCS#12 file with many more rounds.</summary>
    internal static PbeParameters Encryption { get; } =
        new(PbeEncryptionAlgorithm.Aes256Cbc, HashAlgorithmName.SHA256, 100_000);

    public static string ToPem(IEnumerable<Certificate> chain) =>
        string.Concat(chain.Select(certificate => certificate.ToPem()));

    internal static List<Certificate> Certificates(byte[] bytes, string? password) =>
        Pem.IsDer(bytes) ? NotEmpty(FromBinary(bytes, password)) : Certificates(Pem.Decode(bytes), password);

    internal static List<Certificate> Certificates(string text, string? password) =>
        Base64.IsValid(text) && Convert.FromBase64String(text) is var bytes && Pem.IsDer(bytes)
            ? NotEmpty(FromBinary(bytes, password))
            : NotEmpty(
                Labels.SelectMany(label => Pem.Blocks(text, label)).SelectMany(der => FromBinary(der, password))
            );

    internal static bool IsPkcs12(byte[] bytes) => Content(bytes) is [Integer, 1, 3, ..];

    /// <returns>PKCS#8.</returns>
    internal static byte[] KeyOfPkcs12(byte[] bytes, string? password) => ReadPkcs12(bytes, password, all =>
        {
            using var key = all.FirstOrDefault(certificate => certificate.HasPrivateKey)?.GetECDsaPrivateKey();
            return key?.ExportPkcs8PrivateKey() ?? throw new FormatException("It holds no elliptic-curve key.");
        });

    internal static byte[] ToPkcs12(Credential credential, string password)
    {
        X509Certificate2[] chain =
        [
            X509Certificate2.CreateFromPem(credential.Certificate.ToPem(), credential.KeyPem()),
            .. credential
                .Chain.Skip(1)
                .Select(certificate => X509CertificateLoader.LoadCertificate(certificate.Der.Span)),
        ];
        var bytes = new X509Certificate2Collection(chain).ExportPkcs12(Encryption, password);
        Array.ForEach(chain, certificate => certificate.Dispose());
        return bytes;
    }

    private static List<Certificate> NotEmpty(IEnumerable<Certificate> certificates) =>
        certificates.ToList() is [_, ..] found
            ? found
            : throw new FormatException(
                "There is no certificate: expected a block that starts with -----BEGIN CERTIFICATE-----, or DER, PKCS#7 or PKCS#12."
            );

    private static ReadOnlySpan<byte> Content(byte[] der) =>
        Pem.IsDer(der) && 2 + (der[1] & 0x7F) is var header && header < der.Length ? der.AsSpan(header) : [];

    private static List<Certificate> FromBinary(byte[] der, string? password)
    {
        if (IsPkcs12(der))
        {
            return ReadPkcs12(der, password, all =>
                all.Select(certificate => Certificate.FromDer(certificate.RawData)).ToList()
            );
        }

        if (Content(der) is [ObjectIdentifier, ..])
        {
            return FromPkcs7(der);
        }

        return [Certificate.FromDer(der)];
    }

    private static List<Certificate> FromPkcs7(byte[] der)
    {
        try
        {
            var signed = SignedData.GetInstance(ContentInfo.GetInstance(Asn1Object.FromByteArray(der)).Content);
            return [.. signed.Certificates?.Select(certificate => Certificate.FromDer(certificate.GetEncoded())) ?? []];
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The decoder throws many unrelated types.
            throw new FormatException("The PKCS#7 data is damaged or cut short.", e);
        }
    }

    private static T ReadPkcs12<T>(byte[] bytes, string? password, Func<X509Certificate2Collection, T> read)
    {
        X509Certificate2Collection all = [];
        try
        {
            var flags =
                X509KeyStorageFlags.Exportable
                | (OperatingSystem.IsMacOS() ? default : X509KeyStorageFlags.EphemeralKeySet);
            return read(all = X509CertificateLoader.LoadPkcs12Collection(bytes, password, flags));
        }
        catch (CryptographicException e)
        {
            if (e.HResult != InvalidPassword)
            {
                throw new FormatException(
                    "The PKCS#12 data is damaged or cut short, or takes more than 300,000 rounds to open.",
                    e
                );
            }

            if (password is null)
            {
                throw PasswordException.Missing();
            }

            throw new PasswordException("The password is wrong. Check it, and that no space is around it.");
        }
        finally
        {
            all.ToList().ForEach(certificate => certificate.Dispose());
        }
    }
}

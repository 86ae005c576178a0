using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Sep2Server.Commands;

/// <summary>For peers of the ordinary kind, which the platform's TLS can talk to.</summary>
internal static class PlatformTls
{
    /// <summary>Whether a secret may be sent there: over TLS, or within this machine.</summary>
    public static bool IsPrivate(this Uri url) => url is { Scheme: "https" } or { Scheme: "http", IsLoopback: true };

    public static X509Certificate2Collection Read(string pemFile)
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPemFile(pemFile);
        return certificates.Count > 0
            ? certificates
            : throw new CryptographicException($"{pemFile} holds no certificate.");
    }

    public static X509ChainPolicy Trusting(string pemFile)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(Read(pemFile));
        return policy;
    }
}

using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sep2.Pki;

namespace Sep2Server.Operations;

/// <summary>Trusts a server as the platform's TLS would: by its chain, its purpose and its name.</summary>
/// <param name="policy">Null for the system's CAs.</param>
internal sealed class HostValidator(string host, X509ChainPolicy? policy) : ICertificateValidator
{
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");

    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented)
    {
        try
        {
            return Validate([.. presented.Select(shown => X509CertificateLoader.LoadCertificate(shown.Der.Span))]);
        }
        catch (CryptographicException cause)
        {
            return new(CertificateFault.BreaksProfile, $"its certificate cannot be read: {cause.Message}");
        }
    }

    private CertificateVerdict Validate(X509Certificate2[] presented)
    {
        using var chain = new X509Chain
        {
            ChainPolicy = policy?.Clone() ?? new() { RevocationMode = X509RevocationMode.NoCheck },
        };
        chain.ChainPolicy.ApplicationPolicy.Add(ServerAuthentication);
        chain.ChainPolicy.ExtraStore.AddRange(presented[1..]);
        if (!chain.Build(presented[0]))
        {
            var faults = string.Join(", ", chain.ChainStatus.Select(status => status.Status));
            return new(CertificateFault.UnknownIssuer, $"its certificate is not trusted ({faults})");
        }

        return presented[0].MatchesHostname(host)
            ? CertificateVerdict.Trusted
            : new(CertificateFault.WrongRole, $"its certificate is not for '{host}'");
    }
}

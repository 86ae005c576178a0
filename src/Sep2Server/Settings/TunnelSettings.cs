using System.Net;
using Sep2.Links;
using Sep2.Pki;
using Sep2Server.Commands;

namespace Sep2Server.Settings;

/// <summary>One participant endpoint.</summary>
internal sealed class TunnelSettings
{
    public IPEndPoint? Listen { get; set; }

    /// <summary>The default is the participant's certificate in the data directory.</summary>
    public string? Certificate { get; set; }

    public string? Key { get; set; }

    /// <summary>Files of roots, sub-CAs and CRL signers. They replace the trust store for gateways.</summary>
    public List<string> Trust { get; } = [];

    /// <summary>Files and HTTP URLs.</summary>
    public List<string> Crls { get; } = [];

    public int CrlRefreshSeconds { get; set; } = 3600;

    public int MaxParallel { get; set; } = EndpointOptions.DefaultMaxParallel;

    public AdministratorSettings Administrator { get; } = new();

    public IEnumerable<string> Faults(string name)
    {
        (bool IsWrong, string Fault)[] rules =
        [
            (Listen is null, "Listen is missing."),
            (Certificate is null != Key is null, $"Certificate and Tunnels:{name}:Key go together."),
            (CrlRefreshSeconds is < 1 or > 86_400, "CrlRefreshSeconds is from 1 to 86400."),
            (MaxParallel < 1, "MaxParallel is at least 1."),
            (Administrator is { Url: null } and not { Profile: null, Token: null }, "Administrator:Url is missing."),
            (
                Administrator.Url is not null && Administrator.Address() is null,
                "Administrator:Url is an https URL, or an http one on loopback, without a password."
            ),
            (
                Administrator.Token?.Any(c => c is <= ' ' or > '~') == true,
                "Administrator:Token has only printable ASCII characters, and no spaces."
            ),
        ];
        return rules.Where(rule => rule.IsWrong).Select(rule => $"Tunnels:{name}:{rule.Fault}");
    }

    /// <exception cref="PkiException">A file cannot be used.</exception>
    public EndpointOptions Load(string name, LiveTrust live, TimeProvider clock)
    {
        try
        {
            var (pki, trust) = (
                live.Folder,
                Trust.Count > 0 ? live.FollowStore($"Tunnels:{name}:Trust", Trust) : live[TrustPurpose.Gateways]
            );
            var credential = live.FollowCredential(
                $"Tunnels:{name}:Certificate",
                Certificate ?? pki.CertificatePath("participant"),
                Key ?? pki.KeyPath("participant")
            );
            if (!IPAddress.IsLoopback(Listen!.Address))
            {
                live.WarnOfTestPki($"Tunnels:{name}:Listen", credential, trust);
            }

            return new(
                name,
                credential,
                trust,
                new(Crls, trust, Path.Combine(Path.GetDirectoryName(pki.Location)!, "crls"), clock)
            )
            {
                MaxParallel = MaxParallel,
                Administrator = Administrator.Address() is { } url
                    ? new(url, Administrator.Profile ?? name, Administrator.Token)
                    : null,
            };
        }
        catch (PkiException wrong)
        {
            throw new PkiException($"Tunnels:{name}: {wrong.Message}", wrong);
        }
    }
}

/// <summary>Who is asked for a tunnel, under HKS4.</summary>
internal sealed class AdministratorSettings
{
    public string? Url { get; set; }

    /// <summary>The default is the endpoint's name.</summary>
    public string? Profile { get; set; }

    public string? Token { get; set; }

    public Uri? Address() =>
        Uri.TryCreate(Url, UriKind.Absolute, out var url) && url.UserInfo is "" && url.IsPrivate() ? url : null;
}

using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <param name="DeviceTls">What the server shows on a link with TLS, and whom it trusts on a 2030.5 link unless that pins a certificate.</param>
/// <param name="Plants">Whom it trusts on any other link.</param>
public sealed record LinkOptions(
    Func<TlsSettings> DeviceTls,
    ICertificateValidator Plants,
    IReadOnlyList<EndpointOptions> Endpoints
)
{
    /// <summary>What the server shows on every link but 2030.5, where that is not its own certificate.</summary>
    public Func<Credential>? ShownToPlants { get; init; }

    /// <summary>For every link but 2030.5.</summary>
    public bool AllowsTls13 { get; init; }

    /// <summary>For the ports of forward links, where they are behind a balancer.</summary>
    public ProxyProtocol? ProxyProtocol { get; init; }

    internal EndpointOptions? Endpoint(string name) => Endpoints.FirstOrDefault(endpoint => endpoint.Name == name);
}

/// <summary>One participant endpoint.</summary>
/// <param name="Trust">The SM-PKI whose gateways may dial it.</param>
public sealed record EndpointOptions(
    string Name,
    Func<Credential> Credential,
    TrustStore Trust,
    Revocations Revocations
)
{
    public const int DefaultMaxParallel = 256;

    /// <summary>For one gateway. A further tunnel replaces its oldest.</summary>
    public int MaxParallel { get; init; } = DefaultMaxParallel;

    /// <summary>Who is asked for a tunnel, under HKS4.</summary>
    public AdministratorOptions? Administrator { get; init; }
}

/// <param name="Profile">The name of the proxy profile, in the gateways, that leads to this endpoint.</param>
/// <param name="Token">Sent as a bearer token.</param>
public sealed record AdministratorOptions(Uri Url, string Profile, string? Token)
{
    // A record would print the token.
    public override string ToString() => $"{Url}";
}

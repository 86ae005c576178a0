namespace Sep2.Admin;

public sealed record AccessOptions
{
    /// <summary>Names that the API goes by, besides <c>localhost</c> and those in its certificate.</summary>
    public IReadOnlyList<string> Hosts { get; init; } = [];

    public IdentityProvider? Provider { get; init; }
}

/// <summary>An OpenID Connect provider.</summary>
/// <param name="ClientId">With it, people sign in there.</param>
/// <param name="Audience">With it, the API takes the provider's JWTs.</param>
public sealed record IdentityProvider(
    Uri Authority,
    string? ClientId,
    string? ClientSecret,
    string? Audience,
    string NameClaim,
    string RoleClaim
)
{
    public override string ToString() => $"{Authority}";
}

namespace Sep2.Admin;

/// <summary>The participant endpoints that the server listens on, by name.</summary>
public sealed record TunnelEndpoints(IReadOnlyCollection<string> Names)
{
    public const string Default = "default";
}

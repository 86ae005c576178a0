using System.Security.Cryptography.X509Certificates;

namespace Sep2.OpenAdr;

/// <summary>How a VTN is reached, and who we are there.</summary>
/// <param name="Url">The base path, below which <c>events</c> and the others lie.</param>
/// <param name="VenName">It is also the <c>clientName</c> of reports and subscriptions.</param>
public sealed record VtnAccess(Uri Url, string VenName)
{
    /// <summary>Null for a public server, which needs no token.</summary>
    public string? ClientId { get; init; }

    public Secret? ClientSecret { get; init; }

    /// <summary>Null asks the VTN.</summary>
    public Uri? TokenUrl { get; init; }

    public string? Scope { get; init; }

    /// <summary>Null asks the VTN.</summary>
    public OpenAdrVersion? Version { get; init; }

    /// <summary>Null trusts the system's authorities.</summary>
    public X509ChainPolicy? Trust { get; init; }

    /// <summary>Reads a URL to which secrets may be sent.</summary>
    /// <exception cref="FormatException">It says what is wrong, without the text.</exception>
    public static Uri ParseUrl(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
        && url is { Scheme: "https", UserInfo: "" } or { Scheme: "http", IsLoopback: true, UserInfo: "" }
            ? url
            : throw new FormatException("It is an https URL without a user name. Plain http is for loopback only.");
}

/// <summary>A text that must reach no log. Printing it, or a record that holds it, shows nothing.</summary>
public sealed class Secret(string text)
{
    internal string Reveal() => text;

    public override string ToString() => "(secret)";
}

public sealed record OpenAdrVersion
{
    private readonly string _name;

    private OpenAdrVersion(string name) => _name = name;

    internal static OpenAdrVersion V30 { get; } = new("3.0.1");

    internal static OpenAdrVersion V31 { get; } = new("3.1");

    public static OpenAdrVersion Parse(string text) =>
        text switch
        {
            "3.0" or "3.0.1" => V30,
            "3.1" or "3.1.0" => V31,
            _ => throw new FormatException("It is 3.1 or 3.0.1."),
        };

    public override string ToString() => _name;
}

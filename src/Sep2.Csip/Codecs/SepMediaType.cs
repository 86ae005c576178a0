using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace Sep2.Csip;

/// <summary>A media type of 2030.5, to which CSIP-AUS 1.3 adds its version.</summary>
internal sealed class SepMediaType(string name)
{
    private const string VersionParameter = "csipaus";
    private const string Version = "1.3";

    private readonly string _withVersion = $"{name}; {VersionParameter}={Version}";

    public string Name => name;

    /// <summary>Clients from before the release of 1.3 do not name the version, and are answered without it.</summary>
    /// <param name="clientNamesVersion">See <see cref="NamesCsipAus13(HttpRequest)"/>.</param>
    public string ContentTypeFor(Edition served, bool clientNamesVersion, CsipOptions options) =>
        served == Edition.CsipAus13 && (clientNamesVersion || options.StrictCsipAus) ? _withVersion : name;

    public static bool NamesCsipAus13(HttpRequest request) =>
        NamesCsipAus13(request.Headers.Accept) || NamesCsipAus13(request.Headers.ContentType);

    private static bool NamesCsipAus13(StringValues header) =>
        header.ToString().Contains(VersionParameter, StringComparison.OrdinalIgnoreCase)
        && MediaTypeHeaderValue.TryParseList(header, out var types)
        && types.Any(type =>
            type.Quality != 0
            && NameValueHeaderValue.Find(type.Parameters, VersionParameter)?.GetUnescapedValue() == Version
        );
}

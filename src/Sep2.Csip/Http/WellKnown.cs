using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>The file in which a client of CSIP-AUS 1.3 looks up where the DeviceCapability of its version is.</summary>
internal static class WellKnown
{
    public const string Path = "/.well-known/csipaus";

    private const string MediaType = "application/json";

    private static readonly (Edition Edition, string Namespace)[] Versions =
    [
        (Edition.CsipAus13, "https://csipaus.org/ns/v1.3"),
        (Edition.CsipAus12, "https://csipaus.org/ns"),
    ];

    public static ValueTask AnswerAsync(HttpContext http, Call call)
    {
        if (Requests.MethodOf(http.Request) != Methods.Get)
        {
            throw Requests.MethodNotAllowed(http, "GET, HEAD");
        }

        http.Response.ContentType = MediaType;
        return Replies.SendAsync(http, For(call.Caller.Entry is null ? null : call.Edition));
    }

    /// <param name="profile">The caller's edition, or null if it is not registered.</param>
    private static byte[] For(Edition? profile)
    {
        // A client that knows both versions must choose the one that its profile is served.
        var offered = Versions.Where(version => profile?.IsAustralian() != true || version.Edition == profile);
        var versions = new JsonObject();
        foreach (var (_, name) in offered)
        {
            versions[name] = new JsonObject { ["dcap"] = new JsonArray(Hrefs.DeviceCapability) };
        }

        return JsonSerializer.SerializeToUtf8Bytes(new JsonObject { ["supportedSchemaVersions"] = versions });
    }
}

using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Sep2.Admin;

/// <summary>The console's scripts and styles.</summary>
internal static class ConsoleAssets
{
    /// <summary>The one script that is generated: the texts and the names of the modes, in the user's language.</summary>
    private const string Catalogue = "catalogue.js";

    private static readonly Dictionary<string, string> MediaTypes = new()
    {
        [".js"] = "text/javascript",
        [".css"] = "text/css",
        [".svg"] = "image/svg+xml",
    };

    public static async Task ServeAsync(HttpContext http)
    {
        var name = (string)http.GetRouteValue("name")!;
        await using var content = (
            name == Catalogue
                ? CatalogueIn(Language.Of(http.Request))
                : typeof(ConsoleAssets).Assembly.GetManifestResourceStream($"asset/{name}")
        ) ?? throw new FleetException(Refusal.NotFound, null, "There is no such file.");
        var version = Convert.ToHexString(await SHA256.HashDataAsync(content), 0, 8);
        (content.Position, http.Response.Headers.CacheControl) = (0, "no-cache");
        await Results
            .Stream(
                content,
                $"{MediaTypes.GetValueOrDefault(Path.GetExtension(name), "text/plain")}; charset=utf-8",
                entityTag: new($"\"{version}\"")
            )
            .ExecuteAsync(http);
    }

    private static MemoryStream CatalogueIn(Language language)
    {
        Language.Current = language;
        var catalogue = new
        {
            language = language.Code,
            texts = language.Texts,
            messages = language.Messages,
            modes = Mode.All.ToDictionary(
                mode => mode.Name,
                mode => new { label = ModeWording.Label(mode), unit = ModeWording.UnitOf(mode) }
            ),
        };
        return new(Encoding.UTF8.GetBytes($"export default {JsonSerializer.Serialize(catalogue)};"));
    }
}

using System.Text.Json;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>The file in which a server of CSIP-AUS 1.3 says where the DeviceCapability of each version is.</summary>
internal static class WellKnownFile
{
    public const string Path = "/.well-known/csipaus";
    public const string MediaType = "application/json";

    // The newest comes first. 1.2 is named both by its namespace and in the style of 1.3.
    private static readonly (string Name, Edition Edition)[] Known =
    [
        ("https://csipaus.org/ns/v1.3", Edition.CsipAus13),
        ("https://csipaus.org/ns/v1.2", Edition.CsipAus12),
        ("https://csipaus.org/ns", Edition.CsipAus12),
    ];

    /// <returns>The newest version that both sides know, and its first DeviceCapability.</returns>
    /// <exception cref="ClientException">The file is unreadable, or has no such version.</exception>
    public static (Edition Edition, string Href) Choose(byte[] json)
    {
        try
        {
            using var file = JsonDocument.Parse(new MemoryStream(json));
            if (Member(file.RootElement, "supportedSchemaVersions") is not { ValueKind: JsonValueKind.Object } versions)
            {
                throw Unusable("has no supportedSchemaVersions");
            }

            foreach (var (name, edition) in Known)
            {
                if (FirstPath(Member(Member(versions, name), "dcap")) is { } href)
                {
                    return (edition, href);
                }
            }

            var offered = string.Join(", ", versions.EnumerateObject().Select(version => version.Name));
            throw Unusable(
                $"names no DeviceCapability for CSIP-AUS 1.2 or 1.3. Its versions are [{PeerText.Printable(offered)}]"
            );
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            throw Unusable($"is not JSON: {PeerText.Printable(e.Message).TrimEnd('.')}");
        }
    }

    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var member) ? member : default;

    private static string? FirstPath(JsonElement paths) =>
        paths.ValueKind == JsonValueKind.Array
            ? paths
                .EnumerateArray()
                .Where(path => path.ValueKind == JsonValueKind.String)
                .Select(path => path.GetString())
                .FirstOrDefault(path => !string.IsNullOrEmpty(path))
            : null;

    private static ClientException Unusable(string why) => new(Trouble.Resource, $"{Path} {why}.") { Status = 200 };
}

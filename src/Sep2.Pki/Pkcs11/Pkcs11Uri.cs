using System.Text;
using System.Web;

namespace Sep2.Pki;

/// <summary>An RFC 7512 URI, which names a PKCS#11 token or a key in one. It never holds the PIN.</summary>
/// <param name="Id">The key's <c>CKA_ID</c>, in hexadecimal.</param>
internal sealed record Pkcs11Uri(
    string ModulePath,
    string PinFile,
    string? TokenLabel,
    string? Serial,
    string? Manufacturer,
    string? Model,
    string? KeyLabel,
    string? Id
)
{
    private const string Scheme = "pkcs11:";
    private const string Example = "pkcs11:token=sep2?module-path=LIBRARY&pin-source=FILE";

    private static readonly string[] PathAttributes =
    [
        "token",
        "serial",
        "manufacturer",
        "model",
        "object",
        "id",
        "type",
    ];
    private static readonly string[] QueryAttributes = ["module-path", "pin-source"];

    /// <summary>The token alone, without a key.</summary>
    public Pkcs11Uri Token => this with { KeyLabel = null, Id = null };

    public string TokenName => $"PKCS#11 token '{PeerText.Printable(TokenLabel ?? Serial!, 64)}'";

    public static bool IsOne(string text) => text.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    /// <exception cref="PkiException">The message quotes no value, since one could be a PIN.</exception>
    public static Pkcs11Uri Parse(string text)
    {
        if (!IsOne(text))
        {
            throw Wrong($"does not start with '{Scheme}'");
        }

        if (text.Contains("pin-value", StringComparison.OrdinalIgnoreCase))
        {
            throw Wrong("has a pin-value, which would show in process lists, logs and backups");
        }

        var parts = text[Scheme.Length..].Trim().Split('?', 2);
        var path = Attributes(parts[0], ';', PathAttributes);
        var query = Attributes(parts.ElementAtOrDefault(1) ?? "", '&', QueryAttributes);
        if (!path.ContainsKey("token") && !path.ContainsKey("serial"))
        {
            throw Wrong("names no token and no serial");
        }

        var module = Text(query, "module-path") ?? throw Wrong("has no module-path");
        var pinSource = Text(query, "pin-source") ?? throw Wrong("has no pin-source");
        return new(
            Path.GetFullPath(module),
            Path.GetFullPath(pinSource.StartsWith("file:", StringComparison.Ordinal) ? pinSource[5..] : pinSource),
            Text(path, "token"),
            Text(path, "serial"),
            Text(path, "manufacturer"),
            Text(path, "model"),
            Text(path, "object"),
            path.TryGetValue("id", out var id) ? Convert.ToHexString(id) : null
        );
    }

    public override string ToString()
    {
        (string Name, string? Value)[] path =
        [
            ("token", Escape(TokenLabel)),
            ("serial", Escape(Serial)),
            ("manufacturer", Escape(Manufacturer)),
            ("model", Escape(Model)),
            ("object", Escape(KeyLabel)),
            ("id", Id is null ? null : string.Concat(Id.Chunk(2).Select(octet => $"%{new string(octet)}"))),
        ];
        var named = path.Where(each => each.Value is not null).Select(each => $"{each.Name}={each.Value}");
        return $"{Scheme}{string.Join(';', named)}?module-path={EscapePath(ModulePath)}&pin-source={EscapePath(PinFile)}";
    }

    private static Dictionary<string, byte[]> Attributes(string text, char separator, string[] known)
    {
        var found = new Dictionary<string, byte[]>();
        foreach (var pair in text.Split(separator, StringSplitOptions.RemoveEmptyEntries))
        {
            if (pair.Split('=', 2) is not [var name, [_, ..] value] || !known.Contains(name))
            {
                throw Wrong(
                    $"has an attribute that is empty or unknown. Before the '?' it takes {string.Join(", ", PathAttributes)}, "
                        + $"and after it {string.Join(", ", QueryAttributes)}"
                );
            }

            // A plus is itself here, unlike in a form.
            var octets = HttpUtility.UrlDecodeToBytes(value.Replace("+", "%2B", StringComparison.Ordinal));
            if (name != "id" && octets.Contains((byte)0))
            {
                throw Wrong($"has a null character in its {name}");
            }

            if (!found.TryAdd(name, octets))
            {
                throw Wrong($"has its {name} twice");
            }
        }

        return found;
    }

    private static string? Text(Dictionary<string, byte[]> attributes, string name) =>
        attributes.TryGetValue(name, out var octets) ? Encoding.UTF8.GetString(octets) : null;

    private static string? Escape(string? text) => text is null ? null : Uri.EscapeDataString(text);

    private static string EscapePath(string path) => string.Join('/', path.Split('/').Select(Uri.EscapeDataString));

    private static PkiException Wrong(string predicate) =>
        new($"The PKCS#11 URI {predicate}. Write it as '{Example}'.");
}

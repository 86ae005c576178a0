using System.Text.RegularExpressions;
using Sep2.Pki;

namespace Sep2.OpenAdr;

/// <summary>Reads the fields of a VTN's objects. A field that is null counts as absent.</summary>
/// <remarks>A field of the wrong kind throws a <see cref="FormatException"/> that names it.</remarks>
internal static partial class JsonFields
{
    /// <exception cref="JsonException">The text is no JSON.</exception>
    public static JsonElement Parse(string text) =>
        // Half of a surrogate pair is valid JSON, but reading it as text would throw.
        JsonElement.Parse(Escapes().Replace(text, match => match.Groups["half"].Success ? @"\uFFFD" : match.Value));

    public static JsonElement? Field(this JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object
        && parent.TryGetProperty(name, out var field)
        && field.ValueKind != JsonValueKind.Null
            ? field
            : null;

    /// <summary>Some VTNs write an id as a number.</summary>
    /// <returns>Null for anything but a text or a number.</returns>
    public static string? AsText(this JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.String => value.GetString(),
            JsonValueKind.Number => value.GetRawText(),
            _ => null,
        };

    public static string? TextOrNull(this JsonElement parent, string name) => parent.Field(name)?.AsText();

    public static string? Text(this JsonElement parent, string name) =>
        parent.Field(name) is { } field ? field.AsText() ?? throw Wrong(name, field, "a text") : null;

    public static int? Integer(this JsonElement parent, string name) =>
        parent.Field(name) switch
        {
            null => null,
            { ValueKind: JsonValueKind.Number } field
                when field.TryGetDouble(out var number) && number == (int)number => (int)number,
            { } field => throw Wrong(name, field, "a whole number"),
        };

    public static bool? Flag(this JsonElement parent, string name) =>
        parent.Field(name) switch
        {
            null => null,
            { ValueKind: JsonValueKind.True or JsonValueKind.False } field => field.GetBoolean(),
            { } field => throw Wrong(name, field, "true or false"),
        };

    public static List<JsonElement> Items(this JsonElement parent, string name) =>
        parent.Field(name) switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } field => [.. field.EnumerateArray()],
            { } field => throw Wrong(name, field, "a list"),
        };

    public static FormatException Wrong(string name, JsonElement value, string wanted) =>
        new($"Its {name} is {Shown(value.GetRawText())}, but must be {wanted}.");

    /// <summary>The VTN's text, made safe for a message.</summary>
    public static string Shown(string text) => PeerText.Printable(text, 128);

    [GeneratedRegex(
        @"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|(?<half>\\u[dD][89a-fA-F][0-9a-fA-F]{2})"
    )]
    private static partial Regex Escapes();
}

using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Reads JSON into a type, and names the field at every fault. The serializer's own messages speak of .NET types.</summary>
internal static class StrictJson
{
    private const int MaxQuoted = 100;

    /// <param name="field">Where the value stands in the request.</param>
    public static T Read<T>(JsonNode? json, string field = "")
    {
        Check(json, typeof(T), field);
        return json.Deserialize<T>(ApiJson.Options)!;
    }

    /// <summary>Reads an object by a contract other than the one that the API has for its type.</summary>
    public static T ReadAs<T>(JsonObject json, JsonTypeInfo<T> shape)
    {
        CheckObject(json, shape, "");
        return json.Deserialize(shape)!;
    }

    public static FleetException Unknown(string parent, string name, string what, IEnumerable<string> known)
    {
        var shown = name[..Math.Min(name.Length, MaxQuoted)];
        var hint = Spelling.Hint(name, known);
        return FleetException.Invalid(Join(parent, shown), $"'{shown}' is no {what}.{hint}");
    }

    /// <summary>Runs a parser whose refusal names the cause, and adds the field.</summary>
    public static T Parse<T>(string field, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (Exception cause) when (cause is FormatException or PkiException)
        {
            throw FleetException.Invalid(field, cause.Message);
        }
    }

    private static string Join(string parent, string name) => parent.Length == 0 ? name : $"{parent}.{name}";

    private static FleetException Expected(string field, string what) =>
        new(
            Refusal.Invalid,
            field.Length == 0 ? null : field,
            $"{(field.Length == 0 ? "The body" : field)} must be {what}."
        );

    private static void Check(JsonNode? json, Type declared, string field)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        var shape = ApiJson.Options.GetTypeInfo(type);
        switch (shape.Kind)
        {
            case JsonTypeInfoKind.Object:
                CheckObject(json as JsonObject ?? throw Expected(field, "an object"), shape, field);
                break;
            case JsonTypeInfoKind.Enumerable:
                foreach (var (index, item) in (json as JsonArray ?? throw Expected(field, "an array")).Index())
                {
                    Check(item, shape.ElementType!, $"{field}[{index}]");
                }

                break;
            case JsonTypeInfoKind.Dictionary:
                CheckEntries(json as JsonObject ?? throw Expected(field, "an object"), shape, field);
                break;
            default:
                CheckValue(json, type, field);
                break;
        }
    }

    private static void CheckObject(JsonObject json, JsonTypeInfo shape, string field)
    {
        foreach (var (name, value) in json)
        {
            var property = shape.Properties.FirstOrDefault(known => known.Name == name)
                ?? throw Unknown(field, name, "field here", shape.Properties.Select(known => known.Name));
            if (value is not null || !property.IsGetNullable)
            {
                Check(value, property.PropertyType, Join(field, name));
            }
        }

        if (
            shape.Properties.FirstOrDefault(property => property.IsRequired && json[property.Name] is null) is
            { } missing
        )
        {
            throw FleetException.Invalid(Join(field, missing.Name), $"{Join(field, missing.Name)} is required.");
        }
    }

    private static void CheckEntries(JsonObject json, JsonTypeInfo shape, string field)
    {
        foreach (var (name, value) in json.ToList())
        {
            if (shape.KeyType!.IsEnum && !ApiJson.NamesOf(shape.KeyType).Contains(name))
            {
                throw Unknown(field, name, "field here", ApiJson.NamesOf(shape.KeyType));
            }

            if (value is null)
            {
                json.Remove(name);
                continue;
            }

            Check(value, shape.ElementType!, Join(field, name));
        }
    }

    private static void CheckValue(JsonNode? json, Type type, string field)
    {
        // The serializer would take "a, b" for an enum, as flags.
        if (
            json is null
            || ApiJson.ChoicesOf(type)?.Contains(json.ToString(), StringComparer.OrdinalIgnoreCase) == false
        )
        {
            throw Expected(field, Describe(type));
        }

        try
        {
            Parse(field, () => json.Deserialize(type, ApiJson.Options));
        }
        catch (Exception wrong) when (wrong is JsonException or InvalidOperationException)
        {
            throw Expected(field, Describe(type));
        }
    }

    private static string Describe(Type type) =>
        ApiJson.ChoicesOf(type) is { } choices
            ? $"one of {string.Join(", ", choices)}"
            : Type.GetTypeCode(type) switch
            {
                TypeCode.Boolean => "true or false",
                TypeCode.Byte => "a whole number from 0 to 255",
                TypeCode.UInt16 => "a whole number from 0 to 65535",
                TypeCode.UInt32 => $"a whole number from 0 to {uint.MaxValue}",
                TypeCode.Int32 or TypeCode.Int64 => "a whole number",
                TypeCode.Double or TypeCode.Decimal => "a number",
                _ when type == typeof(Digits) || type == typeof(PinJson) => "a whole number, or its digits as a string",
                _ when type == typeof(DateOnly) => "a date such as 2030-01-31",
                _ when type == typeof(ModesJson) => "an object",
                _ => "a string",
            };
}

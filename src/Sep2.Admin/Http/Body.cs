using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.Metadata;

namespace Sep2.Admin;

/// <summary>A request's JSON, which is to be a <typeparamref name="T"/>.</summary>
internal sealed class Body<T>(JsonNode? json) : IBindableFromHttpContext<Body<T>>, IEndpointParameterMetadataProvider
{
    public JsonNode? Json => json;

    public T Read() => StrictJson.Read<T>(json);

    /// <summary>Applies the body as an RFC 7386 merge patch: null removes a field.</summary>
    public T Patch(T current) =>
        StrictJson.Read<T>(Bodies.Merge(JsonSerializer.SerializeToNode(current, ApiJson.Options), json));

    // The content type is not checked: curl calls every -d a form, and the token already keeps other sites' forms out.
    public static async ValueTask<Body<T>?> BindAsync(HttpContext context, ParameterInfo parameter) =>
        new(await Bodies.ParseAsync(context.Request));

    public static void PopulateMetadata(ParameterInfo parameter, EndpointBuilder builder) =>
        builder.Metadata.Add(new BodyDescription(typeof(T)));
}

/// <summary>Tells the OpenAPI document what a route takes.</summary>
internal sealed record BodyDescription(Type Type);

/// <summary>Tells the OpenAPI document that a route also takes an array of bodies, and answers that with an array.</summary>
internal sealed record ArrayDescription;

internal static class Bodies
{
    public static async Task<JsonNode?> ParseAsync(HttpRequest request)
    {
        try
        {
            var json = await JsonNode.ParseAsync(
                request.Body,
                documentOptions: new() { AllowDuplicateProperties = false }
            );

            // Text is decoded only when it is first read, and that is where bytes that are not UTF-8 show.
            DecodeTexts(json);
            return json;
        }
        catch (Exception broken) when (broken is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new FleetException(Refusal.Invalid, null, $"The body is not valid JSON in UTF-8. {broken.Message}");
        }
    }

    /// <summary>A digest that is the same for the same content, whatever the order of its fields and its white space.</summary>
    public static Key Digest(JsonNode? json) => Key.DerivedFrom(Encoding.UTF8.GetBytes(Canonical(json)));

    public static JsonNode? Merge(JsonNode? target, JsonNode? patch)
    {
        if (patch is not JsonObject changes)
        {
            return patch?.DeepClone();
        }

        var merged = target?.DeepClone() as JsonObject ?? [];
        foreach (var (name, value) in changes)
        {
            // A null is kept, so that a misspelt name is still noticed.
            merged[name] = Merge(merged[name], value);
        }

        return merged;
    }

    private static void DecodeTexts(JsonNode? json)
    {
        switch (json)
        {
            case JsonObject fields:
                foreach (var field in fields)
                {
                    DecodeTexts(field.Value);
                }

                break;
            case JsonArray items:
                foreach (var item in items)
                {
                    DecodeTexts(item);
                }

                break;
            case JsonValue value when value.GetValueKind() == JsonValueKind.String:
                value.GetValue<string>();
                break;
        }
    }

    private static string Canonical(JsonNode? json) =>
        json switch
        {
            JsonObject fields =>
                $"{{{string.Join(",", fields.Where(field => field.Value is not null).OrderBy(field => field.Key, StringComparer.Ordinal)
            .Select(field => $"{JsonSerializer.Serialize(field.Key)}:{Canonical(field.Value)}"))}}}",
            JsonArray items => $"[{string.Join(",", items.Select(Canonical))}]",
            JsonValue value when value.GetValueKind() == JsonValueKind.String => JsonSerializer.Serialize(
                value.GetValue<string>()
            ),
            JsonValue value when value.TryGetValue<decimal>(out var number) => $"{number:G29}",
            _ => json?.ToJsonString() ?? "null",
        };
}

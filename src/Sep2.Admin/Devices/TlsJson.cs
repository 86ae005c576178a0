using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary><c>link.tls</c>: true or false, or an object that may pin the device's certificate.</summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct TlsJson(LinkTls? Value)
{
    private sealed record Details(string? Certificate = null);

    private sealed class Converter : JsonConverter<TlsJson>
    {
        public override TlsJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(
                reader.TokenType switch
                {
                    JsonTokenType.True => new(null),
                    JsonTokenType.False => null,
                    JsonTokenType.StartObject => new(
                        LinkBody.Leaf(
                            "link.tls.certificate",
                            StrictJson.Read<Details>(JsonNode.Parse(ref reader), "link.tls").Certificate
                        )
                    ),
                    _ => throw new FormatException(
                        "link.tls must be true, false, or an object with the device's certificate."
                    ),
                }
            );

        public override void Write(Utf8JsonWriter writer, TlsJson value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<object>(
                writer,
                value.Value?.Certificate is { } pem ? new Details(pem) : value.Value is not null,
                options
            );
    }
}

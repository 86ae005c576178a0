using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>A point is its address, or an object with more.</summary>
internal sealed class LinkPointConverter : JsonConverter<LinkPoint>
{
    public override LinkPoint Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            return reader.TokenType == JsonTokenType.Number && reader.TryGetInt32(out var address)
                ? new(address)
                : throw new FormatException(
                    "A point is a whole number, which is its address, or an object with an address."
                );
        }

        try
        {
            var point = StrictJson.Read<Details>(JsonNode.Parse(ref reader));
            return new(point.Address)
            {
                Scale = point.Scale,
                Type = point.Type,
                Select = point.Select,
                Release = point.Release,
                Hold = point.Hold,
            };
        }
        catch (FleetException fault)
        {
            // Only the caller knows which point this is.
            throw new FormatException(fault.Message, fault);
        }
    }

    public override void Write(Utf8JsonWriter writer, LinkPoint value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize<object>(
            writer,
            value == new LinkPoint(value.Address)
                ? value.Address
                : new Details(value.Scale, value.Type, value.Select, value.Release, value.Hold)
                {
                    Address = value.Address,
                },
            options
        );

    internal sealed record Details(
        double? Scale = null,
        string? Type = null,
        bool? Select = null,
        double? Release = null,
        bool? Hold = null
    )
    {
        [JsonPropertyOrder(-1)]
        public required int Address { get; init; }
    }
}

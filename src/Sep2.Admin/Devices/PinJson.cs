using System.Text.Json;
using System.Text.Json.Serialization;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>A PIN is written as a number, and read from a number or a string.</summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct PinJson(uint Value)
{
    private sealed class Converter : JsonConverter<PinJson>
    {
        public override PinJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(Pin.Parse(JsonSerializer.Deserialize<Digits>(ref reader, options).Text).Value);

        public override void Write(Utf8JsonWriter writer, PinJson value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(value.Value);
    }
}

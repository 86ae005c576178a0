using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>A number that identifies something. Users send it as a JSON number or, to keep its zeros, as a string.</summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct Digits(string Text)
{
    private sealed class Converter : JsonConverter<Digits>
    {
        public override Digits Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(reader.TokenType == JsonTokenType.Number ? $"{reader.GetUInt64()}" : reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Digits value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Text);
    }
}

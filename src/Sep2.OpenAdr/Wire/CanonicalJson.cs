using System.Buffers;
using System.Text;

namespace Sep2.OpenAdr;

/// <summary>Writes JSON so that the same content gives the same text, however a VTN orders, pads or stamps it.</summary>
internal static class CanonicalJson
{
    public static string Of(JsonElement value) => Written(writer => Write(writer, value));

    /// <param name="targets">Each is canonical JSON. They replace the event's own, of which one listing may show only some.</param>
    public static string OfEvent(JsonElement json, IEnumerable<string> targets) =>
        Written(writer =>
        {
            writer.WriteStartObject();
            WriteFields(writer, json, name => name is not ("modificationDateTime" or "targets"));
            writer.WriteStartArray("targets");
            foreach (var target in targets.Distinct().Order(StringComparer.Ordinal))
            {
                writer.WriteRawValue(target, skipInputValidation: true);
            }

            writer.WriteEndArray();
            writer.WriteEndObject();
        });

    /// <summary>What of a program bears on its events.</summary>
    public static string OfProgram(JsonElement json) =>
        Written(writer =>
        {
            writer.WriteStartObject();
            WriteFields(writer, json, name => name is "programName" or "payloadDescriptors");
            writer.WriteEndObject();
        });

    /// <summary>A field of the wrong kind is kept as a target that the reader refuses.</summary>
    public static List<string> TargetsOf(JsonElement json) =>
        json.Field("targets") switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray().Select(Of)],
            _ => ["null"],
        };

    private static string Written(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            write(writer);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private static void WriteFields(Utf8JsonWriter writer, JsonElement json, Func<string, bool> isWanted)
    {
        var fields = json.EnumerateObject()
            .Where(field => field.Value.ValueKind != JsonValueKind.Null)
            .Select(field => (field.Name, field.Value))
            .Where(field => isWanted(field.Name));
        foreach (var (name, value) in fields.OrderBy(field => field.Name, StringComparer.Ordinal))
        {
            writer.WritePropertyName(name);
            Write(writer, value);
        }
    }

    private static void Write(Utf8JsonWriter writer, JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                writer.WriteStartObject();
                WriteFields(writer, value, _ => true);
                writer.WriteEndObject();
                break;
            case JsonValueKind.Array:
                writer.WriteStartArray();
                foreach (var item in value.EnumerateArray())
                {
                    Write(writer, item);
                }

                writer.WriteEndArray();
                break;
            case JsonValueKind.Number when value.TryGetDecimal(out var number):
                // Dividing drops the trailing zeros, so that 10.0 is 10.
                writer.WriteNumberValue(number / 1.0000000000000000000000000000m);
                break;
            default:
                value.WriteTo(writer);
                break;
        }
    }
}

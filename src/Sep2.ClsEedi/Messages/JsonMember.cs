using System.Text.Json;

namespace Sep2.ClsEedi;

/// <summary>A value in a message, which knows its own path so that a refusal can name it.</summary>
internal readonly struct JsonMember(JsonElement value, string path)
{
    /// <returns>Null if the member is missing or null.</returns>
    public JsonMember? Find(string below)
    {
        var found = value;
        foreach (var name in below.AsSpan().Split('.'))
        {
            if (found.ValueKind != JsonValueKind.Object)
            {
                throw new MessageException(AckError.Schema, $"{PathOf(below)} is not within an object");
            }

            if (!found.TryGetProperty(below.AsSpan(name), out found) || found.ValueKind == JsonValueKind.Null)
            {
                return null;
            }
        }

        return new(found, PathOf(below));
    }

    public JsonMember Required(string below) =>
        Find(below) ?? throw new MessageException(AckError.Schema, $"{PathOf(below)} is missing");

    public string Text() => value.ValueKind == JsonValueKind.String ? value.GetString()! : throw IsNot("a string");

    public bool Flag() =>
        value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean() : throw IsNot("a boolean");

    // JSON does not tell 5 from 5.0.
    public long Whole(long least = 0, long most = long.MaxValue) =>
        value.ValueKind == JsonValueKind.Number
        && value.TryGetDecimal(out var number)
        && decimal.IsInteger(number)
        && number >= least
        && number <= most
            ? (long)number
            : throw IsNot($"a whole number from {least} to {most}");

    public List<T> Items<T>(Func<JsonMember, T> read)
    {
        var own = path;
        return value.ValueKind == JsonValueKind.Array
            ? [.. value.EnumerateArray().Select((item, index) => read(new(item, $"{own}[{index}]")))]
            : throw IsNot("a list");
    }

    private string PathOf(string below) => path.Length == 0 ? below : $"{path}.{below}";

    private MessageException IsNot(string expected) => new(AckError.Schema, $"{path} is not {expected}");
}

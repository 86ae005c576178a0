using System.Text;
using System.Text.Json.Nodes;

namespace Sep2.SunSpec.Tests;

/// <summary>SunSpec's own model files, read without any of the product's code.</summary>
internal static class OfficialModels
{
    public static JsonNode Of(int id) => FieldDevice.ModelFile(id);

    public static IEnumerable<JsonNode> Items(JsonNode? parent, string name) =>
        parent?[name]?.AsArray().OfType<JsonNode>() ?? [];

    /// <summary>The registers of a device that is given as point values.</summary>
    public static Memory Encode(string file)
    {
        List<ushort> map = [0x5375, 0x6E53];
        var device = JsonNode.Parse(File.ReadAllText(Repository.ReferenceData($"iec/sunspec/devices/{file}")));
        foreach (var model in Items(device, "models").Where(model => (int)model["ID"]! != 0xFFFF))
        {
            var words = Encode(Of((int)model["ID"]!), model).ToArray();
            words[1] = (ushort)(words.Length - 2);
            map.AddRange(words);
        }

        return new(40000, [.. map, 0xFFFF, 0]);
    }

    private static IEnumerable<ushort> Encode(JsonNode group, JsonNode? values) =>
        Items(group, "points")
            .SelectMany(point => Encode($"{point["type"]}", (int)point["size"]!, values?[$"{point["name"]}"]))
            .Concat(
                Items(group, "groups")
                    .SelectMany(child =>
                        values?[$"{child["name"]}"] is JsonArray list
                            ? list.SelectMany(item => Encode(child, item))
                            : Encode(child, values?[$"{child["name"]}"])
                    )
            );

    private static IEnumerable<ushort> Encode(string type, int size, JsonNode? value)
    {
        if (type == "string")
        {
            return Encoding
                .ASCII.GetBytes($"{value}".PadRight(size * 2, '\0'))
                .Chunk(2)
                .Select(pair => (ushort)((pair[0] << 8) | pair[1]));
        }

        var number = (long?)value ?? (type is "int16" or "int32" or "sunssf" or "pad" ? 1L << ((size * 16) - 1) : -1);
        return Enumerable.Range(1, size).Select(i => (ushort)(number >> ((size - i) * 16)));
    }
}

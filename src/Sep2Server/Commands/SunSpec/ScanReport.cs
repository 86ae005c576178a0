using System.Text.Json;
using System.Text.Json.Nodes;
using Sep2.Pki;
using Sep2.SunSpec;

namespace Sep2Server.Commands;

/// <summary>All that a scan finds, as one JSON object from which the text is made too.</summary>
internal static class ScanReport
{
    public static async Task<JsonObject> ReadAsync(IDerDevice device, bool withPoints, CancellationToken cancel)
    {
        var (sunSpec, capacity, models) = (
            device as SunSpecDevice,
            await device.ReadCapacityAsync(cancel),
            new List<object>()
        );
        foreach (var model in sunSpec?.Chain.Models ?? [])
        {
            models.Add(
                new
                {
                    model.Id,
                    model.Address,
                    model.Length,
                    model.Title,
                    points = withPoints ? await sunSpec!.ReadPointsAsync(model, cancel) : null,
                }
            );
        }

        var report = new
        {
            device.Nameplate,
            sunSpec?.Chain.Base,
            sunSpec?.Chain.Deviation,
            ratings = capacity.Rated,
            settings = capacity.Set,
            reading = await device.ReadAsync(cancel),
            modes = device.Modes.Order(),
            controls = await device.ReadControlsAsync(cancel),
            grid = capacity.Grid,
            quirks = sunSpec?.Quirks.Select(quirk => new { quirk.Description, quirk.Source }) ?? [],
            notes = device.Notes,
            models,
        };
        return JsonSerializer.SerializeToNode(report, CommandResults.OneLine)!.AsObject();
    }

    public static IEnumerable<string> Lines(JsonObject report) =>
        report
            .Where(section => section.Key is not ("models" or "quirks" or "notes"))
            .SelectMany(section => Section(section.Key, section.Value))
            .Concat(
                report["quirks"]!
                    .AsArray()
                    .Select(quirk => $"{"quirk", -18} {quirk!["description"]} ({quirk["source"]})")
            )
            .Concat(report["notes"]!.AsArray().Select(note => $"{"note", -18} {note}"))
            .Concat(report["models"]!.AsArray().SelectMany(Model))
            .Select(line => PeerText.Printable(line, 1000));

    private static IEnumerable<string> Section(string name, JsonNode? node)
    {
        if (node is not JsonObject members)
        {
            return [$"{name, -18} {Text(node)}"];
        }

        var plain = string.Join(
            "  ",
            members
                .Where(member => member.Value is not JsonObject)
                .Select(member => $"{member.Key}={Text(member.Value)}")
        );
        return members
            .Where(member => member.Value is JsonObject)
            .SelectMany(member => Section($"{name}.{member.Key}", member.Value))
            .Prepend(plain.Length > 0 ? $"{name, -18} {plain}" : null)
            .OfType<string>();
    }

    private static string Text(JsonNode? node) =>
        node switch
        {
            JsonArray items => string.Join(' ', items.Select(Text)),
            JsonObject point => $"({string.Join(',', point.Select(member => Text(member.Value)))})",
            _ => $"{node}",
        };

    private static IEnumerable<string> Model(JsonNode? model) =>
        (model!["points"]?.AsArray() ?? [])
            .Select(point =>
                $"  {point!["address"], 5}  {point["name"], -28} {point["value"]}{point["text"]} {point["unit"]}".TrimEnd()
            )
            .Prepend(
                $"model {model["id"], -12} {model["title"] ?? "unknown, skipped"}: {model["length"]} registers at {model["address"]}"
            );
}

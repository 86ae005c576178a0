using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

/// <summary>Prints the API's answers for people.</summary>
internal static class Tables
{
    /// <param name="columns">Fields, with dots between the levels, and after <c>=</c> what an absent one means.</param>
    public static void PrintList(
        this ApiOptions api,
        ParseResult parsed,
        JsonNode list,
        string empty,
        params string[] columns
    )
    {
        var rows = list["items"]!
            .AsArray()
            .Select(item =>
                Array.ConvertAll(columns, column =>
                    TextOf(
                        PathOf(column).Aggregate(item, (node, name) => node?[name])
                            ?? column.Split('=').ElementAtOrDefault(1)
                    )
                )
            )
            .ToList();
        parsed.Print(
            api.Json,
            list,
            rows.Count == 0
                ? [empty]
                : CommandResults.Columns([
                    Array.ConvertAll(columns, column => PathOf(column)[^1].ToUpperInvariant()),
                    .. rows,
                ])
        );
    }

    public static void PrintObject(this ApiOptions api, ParseResult parsed, JsonNode result) =>
        parsed.Print(api.Json, result, CommandResults.Columns([.. Flatten("", result)]));

    private static string[] PathOf(string column) => column.Split('=')[0].Split('.');

    private static IEnumerable<string[]> Flatten(string path, JsonNode? node) =>
        node switch
        {
            JsonObject fields => fields.SelectMany(field =>
                Flatten(path.Length == 0 ? field.Key : $"{path}.{field.Key}", field.Value)
            ),
            JsonArray items when path == "notes" || items.Any(item => item is JsonObject) => items.Select(item =>
                new[] { path, TextOf(item) }
            ),
            JsonArray { Count: 0 } => [],
            _ =>
            [
                [path, TextOf(node)],
            ],
        };

    private static string TextOf(JsonNode? node) =>
        node switch
        {
            null => "-",
            JsonArray items => string.Join(", ", items.Select(TextOf)),
            JsonObject fields => string.Join(
                " ",
                fields
                    .Where(field => field.Value is not JsonArray { Count: 0 })
                    .Select(field => $"{field.Key}={TextOf(field.Value)}")
            ),
            _ => node.ToString(),
        };
}

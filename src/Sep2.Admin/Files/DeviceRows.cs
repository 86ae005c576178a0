using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>Turns a table's rows into the bodies that <c>POST /devices</c> takes.</summary>
internal sealed partial class DeviceRows(Table table, DecimalMark? mark)
{
    public static readonly Column[] Columns =
    [
        new("id", ["deviceid", "device"]),
        new("name", ["devicename", "description"]),
        new("lfdi", ["longformdeviceidentifier"]),
        new("sfdi", ["shortformdeviceidentifier"]),
        new("pin", ["registrationpin"]),
        new("groups", ["group"]),
        new("maxW", ["max", "maxpower", "ratedpower", "rating", "capacity"], Units: true),
        new("maxChargeW", ["maxcharge"], Units: true),
        new("maxDischargeW", ["maxdischarge"], Units: true),
        new("lawfulMinimumW", ["lawfulminimum"], Units: true),
        new("maxVA", []),
        new("maxVar", []),
        new("maxWh", []),
        new("role", []),
        new("enabled", []),
        new("aggregator", []),
        new("profile", []),
        new("protocol", []),
        new("gateway", ["smgw", "gatewayid"]),
        new("endpoint", []),
        new("address", []),
        new("unit", []),
        new("commonAddress", []),
        new("serial", ["serialnumber"]),
    ];

    private static readonly string[] Ratings = ["maxW", "maxChargeW", "maxDischargeW", "maxVA", "maxVar", "maxWh"];

    private readonly Numbers _numbers = new(table.Texts([.. Ratings, "lawfulMinimumW"]), table.Separator, mark);

    /// <summary>The column that a field of the body came from.</summary>
    public static string? ColumnOf(string? field) => field?.Split('.')[^1].Split('[')[0];

    /// <returns>Null where a cell is wrong.</returns>
    public JsonObject? BodyOf(Row row)
    {
        var known = table.Problems.Count;
        JsonNode? Identifier(string column) => table.Read(row, column, IdentifierOf);
        JsonNode? Digits(string column) =>
            table.Read(row, column, cell =>
                cell is double and >= 0 and < 1e15 && (double)cell % 1 == 0 ? $"{cell:F0}" : IdentifierOf(cell)
            );
        JsonNode? Word(string column) => table.Read(row, column, cell => TextOf(cell).ToLowerInvariant());
        JsonNode? Amount(string column) =>
            table.Read(row, column, cell =>
                (decimal?)(_numbers.Read(cell) * table.ScaleOf(column) / 1.000000000000000000m)
            );

        var (lfdi, sfdi, gateway) = (Identifier("lfdi"), Digits("sfdi"), Identifier("gateway"));
        var body = Fields(
            (
                "id",
                Identifier("id") ?? (lfdi ?? sfdi ?? gateway)?.ToString().Replace(" ", "", StringComparison.Ordinal)
            ),
            ("name", table.Read(row, "name", TextOf) ?? table.Read(row, "serial", TextOf)),
            ("lfdi", lfdi),
            ("sfdi", sfdi),
            ("pin", Digits("pin")),
            (
                "groups",
                table.Read(row, "groups", cell => new JsonArray([
                    .. IdentifierOf(cell)
                        .Split([',', ';', '|', ' '], StringSplitOptions.RemoveEmptyEntries)
                        .Select(id => (JsonNode)id),
                ]))
            ),
            ("ratings", Fields([.. Ratings.Select(rating => (rating, Amount(rating)))])),
            ("lawfulMinimumW", Amount("lawfulMinimumW")),
            ("role", Word("role")),
            ("enabled", table.Read(row, "enabled", TruthOf)),
            ("aggregator", Identifier("aggregator")),
            ("profile", Word("profile")),
            (
                "link",
                Fields(
                    ("protocol", Word("protocol")),
                    ("tunnel", Fields(("gateway", gateway), ("endpoint", Identifier("endpoint")))),
                    ("address", Identifier("address")),
                    ("unit", Amount("unit")),
                    ("commonAddress", Amount("commonAddress"))
                )
            )
        );
        if (table.Problems.Count == known && body?["id"] is null)
        {
            table.Fault(row, "id", "The row has neither an id, nor an LFDI, SFDI or gateway to stand for one.");
        }

        return table.Problems.Count == known ? body : null;
    }

    private static JsonObject? Fields(params (string Name, JsonNode? Value)[] fields) =>
        new JsonObject(
            fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Name, field.Value))
        )
            is { Count: > 0 } given
            ? given
            : null;

    // An export puts an apostrophe before text that starts like a formula.
    private static string TextOf(object cell) =>
        cell switch
        {
            string and ['\'', '=' or '+' or '-' or '@', ..] and var text => text[1..],
            DateTime or TimeSpan => throw new FormatException(
                "A spreadsheet has turned this into a date. Format the column as text, and enter it again."
            ),
            _ => $"{cell}",
        };

    private static string IdentifierOf(object cell) =>
        cell is double || Scientific().IsMatch(TextOf(cell))
            ? throw new FormatException(
                $"A spreadsheet has turned this identifier into the number {cell}, which may have lost digits. Format the column as text, and enter it again."
            )
        : TextOf(cell) is ['=', '"', .. var quoted, '"'] ? quoted
        : TextOf(cell).TrimStart('\'');

    private static bool? TruthOf(object cell) =>
        $"{cell}".ToLowerInvariant() switch
        {
            "true" or "yes" or "y" or "1" or "wahr" or "ja" => true,
            "false" or "no" or "n" or "0" or "falsch" or "nein" => false,
            _ => throw new FormatException("It is true or false."),
        };

    [GeneratedRegex(@"^[0-9]([.,][0-9]+)?[eE]\+[0-9]+$")]
    private static partial Regex Scientific();
}

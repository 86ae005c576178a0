using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Turns a table's rows into the bodies that <c>POST /devices</c> takes.</summary>
internal sealed class DeviceRows(Table table, DecimalMark? mark)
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
        new("reservePct", []),
        new("efficiencyPct", []),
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

    private readonly Numbers _numbers = new(
        table.Texts([.. Ratings, "lawfulMinimumW", "reservePct", "efficiencyPct"]),
        table.Separator,
        mark
    );

    /// <summary>The column that a field of the body came from.</summary>
    public static string? ColumnOf(string? field) => field?.Split('.')[^1].Split('[')[0];

    /// <returns>Null where a cell is wrong.</returns>
    public JsonObject? BodyOf(Row row)
    {
        var known = table.Problems.Count;
        JsonNode? Identifier(string column) => table.Read(row, column, Identifiers.Of);
        JsonNode? Digits(string column) => table.Read(row, column, Identifiers.DigitsOf);
        JsonNode? Word(string column) => table.Read(row, column, cell => Identifiers.TextOf(cell).ToLowerInvariant());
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
            ("name", table.Read(row, "name", Identifiers.TextOf) ?? table.Read(row, "serial", Identifiers.TextOf)),
            ("lfdi", lfdi),
            ("sfdi", sfdi),
            ("pin", Digits("pin")),
            (
                "groups",
                table.Read(row, "groups", cell => new JsonArray([
                    .. Identifiers
                        .Of(cell)
                        .Split([',', ';', '|', ' '], StringSplitOptions.RemoveEmptyEntries)
                        .Select(id => (JsonNode)id),
                ]))
            ),
            ("ratings", Fields([.. Ratings.Select(rating => (rating, Amount(rating)))])),
            ("lawfulMinimumW", Amount("lawfulMinimumW")),
            ("reservePct", Amount("reservePct")),
            ("efficiencyPct", Amount("efficiencyPct")),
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

    private static bool? TruthOf(object cell) =>
        $"{cell}".ToLowerInvariant() switch
        {
            "true" or "yes" or "y" or "1" or "wahr" or "ja" => true,
            "false" or "no" or "n" or "0" or "falsch" or "nein" => false,
            _ => throw new FormatException("It is true or false."),
        };
}

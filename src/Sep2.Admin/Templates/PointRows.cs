using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Turns a plant's point list into the <c>points</c> of its link.</summary>
internal static class PointRows
{
    private const int MaxPoints = 1000;

    public static readonly Column[] Columns =
    [
        new("point", ["name", "pointname", "datapoint", "datenpunkt"], Content.Value),
        new("address", ["ioa", "objectaddress", "adresse", "objektadresse"], Content.Value),
        new("type", ["typeid", "typ", "typkennung"], Content.Value),
        new("scale", ["factor", "multiplier", "faktor", "skalierung"], Content.Value) { IsVital = true },
        new("select", ["selectbeforeoperate", "sbo"], Content.Value),
        new("release", ["releasevalue"], Content.Value) { IsVital = true },
        new("hold", [], Content.Value),
    ];

    /// <returns>Null where a cell is wrong.</returns>
    public static JsonObject? PointsOf(Table table, DecimalMark? mark, ILinkRules rules, TunnelEndpoints endpoints)
    {
        if (!table.Has("point") || !table.Has("address") || table.Rows.Count is 0 or > MaxPoints)
        {
            throw table.Lacks($"A point list needs 1 to {MaxPoints} rows, under the headers 'point' and 'address'.");
        }

        var numbers = new Numbers(table.Texts("address", "scale", "release"), table.Separator, mark);
        var (points, rows) = (new JsonObject(), new Dictionary<string, Row>());
        foreach (var row in table.Rows)
        {
            table.RequireCells(row, "point", "address");

            var point = PointOf(table, row, numbers);
            if (table.Read(row, "point", Identifiers.TextOf) is not { } name)
            {
                continue;
            }

            if (rows.TryAdd(name, row))
            {
                points[name] = point;
            }
            else
            {
                table.Fault(row, "point", $"Row {rows[name].Number} has this point already.");
            }
        }

        if (table.Problems.Count == 0)
        {
            Check(table, points, rows, link =>
                rules.Check((link with { Address = "localhost:2404" }).ToLink(endpoints), link.DriverFields)
            );
        }

        return table.Problems.Count == 0 ? points : null;
    }

    private static JsonObject PointOf(Table table, Row row, Numbers numbers)
    {
        JsonNode? Number(string column) =>
            table.Read(row, column, cell => (decimal?)table.AmountOf(cell, column, numbers));
        JsonNode? IfTrue(string column) => table.Read(row, column, DeviceRows.TruthOf) == true ? true : null;
        var type = table.Read(row, "type", cell => Identifiers.TextOf(cell).ToUpperInvariant());
        return DeviceRows.Fields(
            ("address", Number("address")),
            ("scale", Number("scale")),
            // Point lists give the type of a measurement too. A link reads whichever type arrives.
            ("type", type?.StartsWith("M_", StringComparison.Ordinal) == true ? null : type),
            ("select", IfTrue("select")),
            ("release", Number("release")),
            ("hold", IfTrue("hold"))
        ) ?? [];
    }

    // The link's rules stop at the first fault, so each wrong point is taken out until the rest passes.
    private static void Check(Table table, JsonObject points, Dictionary<string, Row> rows, Action<LinkBody> check)
    {
        while (true)
        {
            try
            {
                check(LinkTemplate.LinkOf(points));
                return;
            }
            catch (FleetException refusal)
            {
                var name = points
                    .Select(point => point.Key)
                    .Where(key => $"{refusal.Field}.".StartsWith($"link.points.{key}.", StringComparison.Ordinal))
                    .MaxBy(key => key.Length);
                if (name is null)
                {
                    // A fault of the whole list may only follow from the points that were taken out.
                    if (table.Problems.Count > 0)
                    {
                        return;
                    }

                    throw new FleetException(Refusal.Invalid, null, refusal.Message);
                }

                var column = refusal.Field![$"link.points.{name}".Length..].TrimStart('.');
                table.Fault(rows[name], column.Length > 0 ? column : null, refusal.Message);
                points.Remove(name);
            }
        }
    }
}

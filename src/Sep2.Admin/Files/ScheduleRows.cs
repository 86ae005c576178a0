using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Turns a table of times and values into the body that <c>POST /schedules</c> takes.</summary>
internal static class ScheduleRows
{
    public static readonly Column[] Columns =
    [
        .. TimeColumns.Starts,
        new(
            "valueW",
            ["", "value", "values", "power", "target", "setpoint", "p", "leistung", "sollwert"],
            Content.Power
        ),
        TimeColumns.End,
        TimeColumns.RowZone,
        Table.PowerUnit,
    ];

    /// <returns>Null where a cell is wrong.</returns>
    public static JsonObject? BodyOf(Table table, ScheduleFile file)
    {
        if (!TimeColumns.AreIn(table) || !table.Has("valueW") || table.Rows.Count == 0)
        {
            throw table.Lacks(
                "A schedule needs rows with a time and a power, under headers such as 'start' and 'power (kW)'."
            );
        }

        var times = new TimeColumns(table, file);
        var numbers = new Numbers(table.Texts("valueW"), table.Separator, file.DecimalMark);
        var steps = new List<(TimedRow Time, decimal Watts)>();
        foreach (var row in table.Rows)
        {
            var time = times.Read(row, steps is [.., var last] ? last.Time.Start : null);
            var watts = table.Read(row, "valueW", cell => (decimal?)table.AmountOf(cell, "valueW", numbers));
            table.CheckUnit(row, "valueW");
            table.RequireCells(row, "valueW");
            if (time is not null && watts is { } value)
            {
                steps.Add((time, value));
            }
        }

        if (table.Problems.Count > 0)
        {
            return null;
        }

        steps = [.. steps.OrderBy(step => step.Time.Start)];
        var interval = times.IntervalOf([steps.ConvertAll(step => step.Time)]);
        return table.Problems.Count > 0
            ? null
            : new()
            {
                ["id"] = file.Id?.ToString(),
                ["group"] = file.Group.ToString(),
                ["start"] = steps[0].Time.Start.Rfc3339(),
                ["intervalSeconds"] = (long)interval.TotalSeconds,
                ["valuesW"] = new JsonArray([.. steps.Select(step => (JsonNode)step.Watts)]),
            };
    }
}

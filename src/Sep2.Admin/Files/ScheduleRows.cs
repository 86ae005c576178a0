using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Turns a table of times and values into the body that <c>POST /schedules</c> takes.</summary>
internal static class ScheduleRows
{
    public static readonly Column[] Columns =
    [
        new("start", ["from", "timestamp", "datetime", "starttime", "begin", "beginn", "von", "zeitstempel"]),
        new("date", ["day", "datum"]),
        new("time", ["zeit", "uhrzeit"]),
        new("valueW", ["", "value", "values", "power", "target", "setpoint", "p", "leistung", "sollwert"], Units: true),
        new("end", ["to", "until", "endtime", "ende", "bis"]),
        new("unit", ["units", "uom", "einheit"]),
    ];

    /// <returns>Null where a cell is wrong.</returns>
    public static JsonObject? BodyOf(Table table, ScheduleFile file)
    {
        // With a date column, the time of day is in another. Without, one column has both.
        var (day, clock) = table.Has("date")
            ? ("date", table.Has("time") ? "time" : "start")
            : (table.Has("start") ? "start" : "time", "");
        if (!table.Has(day) || !table.Has("valueW") || table.Rows.Count == 0)
        {
            throw new FleetException(
                Refusal.Invalid,
                null,
                "A schedule needs rows with a time and a power, under headers such as 'start' and 'power (kW)'."
            );
        }

        var zone =
            file.TimeZone is null ? null
            : TimeZoneInfo.TryFindSystemTimeZoneById(file.TimeZone, out var found) ? found
            : throw FleetException.Invalid("timeZone", "Give an IANA time zone, such as Europe/Berlin.");
        var (dates, numbers) = (
            new Dates(table.Texts(day, "end"), file.DateOrder, zone),
            new Numbers(table.Texts("valueW"), table.Separator, file.DecimalMark)
        );
        var steps = new List<(Row Row, DateTimeOffset Start, decimal Watts)>();
        foreach (var row in table.Rows)
        {
            var start = table.Read(row, day, cell =>
                (DateTimeOffset?)dates.Read(cell, table.Cell(row, clock), steps is [.., var last] ? last.Start : null)
            );
            var watts = table.Read(row, "valueW", cell => (decimal?)(numbers.Read(cell) * table.ScaleOf("valueW")));
            table.Read(row, "unit", cell =>
                Table.ScaleOfUnit($"{cell}") == table.ScaleOf("valueW")
                    ? cell
                    : throw new FormatException(
                        "This is not the unit in the header of the values. Name it there, as in 'power (kW)'. It is W, kW or MW."
                    )
            );
            foreach (
                var column in new[] { day, clock, "valueW" }.Where(column =>
                    table.Has(column) && table.Cell(row, column) is null
                )
            )
            {
                table.Fault(row, column, "The cell is empty. A missing value is never taken as zero.");
            }

            steps.AddRange(start is { } time && watts is { } value ? [(row, time, value)] : []);
        }

        if (table.Problems.Count > 0)
        {
            return null;
        }

        steps = [.. steps.OrderBy(step => step.Start)];
        var interval = IntervalOf(table, file, steps.ConvertAll(step => (step.Row, step.Start)), day, dates);
        return table.Problems.Count > 0
            ? null
            : new()
            {
                ["id"] = file.Id?.ToString(),
                ["group"] = file.Group.ToString(),
                ["start"] = steps[0].Start.Rfc3339(),
                ["intervalSeconds"] = (long)interval.TotalSeconds,
                ["valuesW"] = new JsonArray([.. steps.Select(step => (JsonNode)step.Watts)]),
            };
    }

    private static TimeSpan IntervalOf(
        Table table,
        ScheduleFile file,
        List<(Row Row, DateTimeOffset Start)> steps,
        string column,
        Dates dates
    )
    {
        var lengths = steps.ConvertAll(step => table.Read(step.Row, "end", cell => dates.LengthOf(step.Start, cell)));
        var gaps = steps.Zip(steps.Skip(1), (one, next) => next.Start - one.Start).ToList();
        var interval = file.IntervalSeconds is { } seconds
            ? TimeSpan.FromSeconds(seconds)
            : lengths[0]
                ?? (
                    gaps.Count > 0
                        ? gaps.CountBy(gap => gap).MaxBy(count => count.Value).Key
                        : throw FleetException.Invalid(
                            "intervalSeconds",
                            "A single row needs an end, or intervalSeconds."
                        )
                );
        foreach (var (index, (row, _)) in steps.Index())
        {
            if (index > 0 && (gaps[index - 1] != interval || interval == default))
            {
                table.Fault(
                    row,
                    column,
                    $"It is {gaps[index - 1].TotalMinutes} minutes after row {steps[index - 1].Row.Number}, but the interval is {interval.TotalMinutes}. A row is missing or doubled."
                );
            }
            else if (lengths[index] is { } length && length != interval)
            {
                table.Fault(
                    row,
                    "end",
                    $"The row lasts {length.TotalMinutes} minutes, but the interval is {interval.TotalMinutes}."
                );
            }
        }

        return interval;
    }
}

namespace Sep2.Admin;

/// <summary>What a file of intervals cannot say of itself.</summary>
internal record IntervalFile : SheetFile
{
    /// <summary>For times without an offset.</summary>
    public string? TimeZone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public int? IntervalSeconds { get; init; }
}

/// <param name="Length">Null where the row has no end.</param>
internal sealed record TimedRow(Row Row, DateTimeOffset Start, TimeSpan? Length);

/// <summary>Reads when each row of a table starts, and checks that the rows are evenly spaced.</summary>
internal sealed class TimeColumns
{
    public static readonly Column[] Starts =
    [
        new("start", ["from", "timestamp", "datetime", "starttime", "begin", "beginn", "von", "zeitstempel"]),
        new("date", ["day", "datum"]),
        new("time", ["zeit", "uhrzeit"]),
    ];

    public static readonly Column End = new("end", ["to", "until", "endtime", "ende", "bis"]);

    private readonly Table _table;
    private readonly IntervalFile _file;
    private readonly Dates _dates;
    private readonly string _day;
    private readonly string _clock;

    public TimeColumns(Table table, IntervalFile file)
    {
        _table = table;
        _file = file;

        // With a date column, the time of day is in another. Without, one column has both.
        (_day, _clock) = table.Has("date")
            ? ("date", table.Has("time") ? "time" : "start")
            : (table.Has("start") ? "start" : "time", "");
        _dates = new(table.Texts(_day, "end"), file.DateOrder, ZoneOf(file));
    }

    public static bool AreIn(Table table) => Array.Exists(Starts, column => table.Has(column.Name));

    /// <param name="after">The start of the row before, which tells the two passes of a repeated hour apart.</param>
    /// <returns>Null where the start is wrong or missing.</returns>
    public TimedRow? Read(Row row, DateTimeOffset? after)
    {
        var read = _table.Read(row, _day, cell => (DateTimeOffset?)_dates.Read(cell, _table.Cell(row, _clock), after));
        _table.RequireCells(row, _day, _clock);
        return read is { } start
            ? new(row, start, _table.Read(row, "end", cell => _dates.LengthOf(start, cell)))
            : null;
    }

    /// <summary>The one interval of all runs. Each row that does not keep to it is a problem of the table.</summary>
    /// <param name="runs">Each in order of time.</param>
    public TimeSpan IntervalOf(IReadOnlyList<List<TimedRow>> runs)
    {
        var interval = _file.IntervalSeconds is { } seconds
            ? TimeSpan.FromSeconds(seconds)
            : runs[0][0].Length ?? CommonestGap(runs);
        foreach (var run in runs)
        {
            foreach (var (index, row) in run.Index())
            {
                Check(row, index > 0 ? run[index - 1] : null, interval);
            }
        }

        return interval;
    }

    public void Fault(TimedRow row, string detail) => _table.Fault(row.Row, _day, detail);

    private static TimeZoneInfo? ZoneOf(IntervalFile file)
    {
        if (file.TimeZone is null)
        {
            return null;
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(file.TimeZone, out var zone)
            ? zone
            : throw FleetException.Invalid("timeZone", "Give an IANA time zone, such as Europe/Berlin.");
    }

    private static TimeSpan CommonestGap(IReadOnlyList<List<TimedRow>> runs)
    {
        var gaps = runs.SelectMany(run => run.Zip(run.Skip(1), (one, next) => next.Start - one.Start)).ToList();
        return gaps.Count > 0
            ? gaps.CountBy(gap => gap).MaxBy(count => count.Value).Key
            : throw FleetException.Invalid("intervalSeconds", "A single row needs an end, or intervalSeconds.");
    }

    private void Check(TimedRow row, TimedRow? before, TimeSpan interval)
    {
        if (before is not null && row.Start - before.Start is var gap && (gap != interval || gap == TimeSpan.Zero))
        {
            Fault(
                row,
                $"It is {gap.TotalMinutes} minutes after row {before.Row.Number}, but the interval is {interval.TotalMinutes}. A row is missing or doubled."
            );
        }
        else if (row.Length is { } length && length != interval)
        {
            _table.Fault(
                row.Row,
                "end",
                $"The row lasts {length.TotalMinutes} minutes, but the interval is {interval.TotalMinutes}."
            );
        }
    }
}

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
    public static readonly Column Start = new(
        "start",
        ["from", "timestamp", "datetime", "starttime", "intervalstart", "begin", "beginn", "von", "zeitstempel"],
        Content.Time
    );

    public static readonly Column[] Starts =
    [
        Start,
        new("date", ["day", "datum"], Content.Time),
        new("time", ["zeit", "uhrzeit"], Content.Time),
    ];

    public static readonly Column End = new(
        "end",
        ["to", "until", "endtime", "intervalend", "ende", "bis"],
        Content.Time
    );

    public static readonly Column RowZone = new("timeZone", ["tz", "utcoffset", "zeitzone"], Content.Value);

    private readonly Table _table;
    private readonly IntervalFile _file;
    private readonly Dates _dates;
    private readonly string _day;
    private readonly string _clock;
    private readonly FileZones _zones;

    public TimeColumns(Table table, IntervalFile file)
    {
        _table = table;
        _file = file;

        (_day, _clock) = DayAndClockOf(table);
        var given = Zone.Given(file.TimeZone);
        _dates = new(table.Texts(_day, "end"), file.DateOrder, given);
        _zones = new(table, _day, _clock, given);

        table.Notes.AddRange(
            Starts
                .Where(column => table.Has(column.Name) && column.Name != _day && column.Name != _clock)
                .Select(column => $"Column {table.LabelOf(column.Name)} was left out, since others give the time.")
        );
        if (_day == "start" && _clock == "time")
        {
            table.Notes.Add(
                $"Column {table.LabelOf(_day)} has only dates, so column {table.LabelOf(_clock)} gives the time of day."
            );
        }
    }

    public static bool AreIn(Table table) => Array.Exists(Starts, column => table.Has(column.Name));

    /// <param name="after">The start of the row before, which tells the two passes of a repeated hour apart.</param>
    /// <returns>Null where the start is wrong or missing.</returns>
    public TimedRow? Read(Row row, DateTimeOffset? after)
    {
        var zone = _zones.Of(row);
        var read = _table.Read(row, _day, cell =>
            (DateTimeOffset?)_dates.Read(cell, _table.Cell(row, _clock), after, zone)
        );
        _table.RequireCells(row, _day, _clock);
        if (read is not { } start)
        {
            return null;
        }

        // An end that is a bare time of day is compared with the start on the same clocks.
        var endZone = _zones.OfEnd ?? zone;
        var from = endZone is null || endZone == zone ? start : TimeZoneInfo.ConvertTime(start, endZone.Clocks);
        return new(row, start, _table.Read(row, "end", cell => _dates.LengthOf(from, cell, endZone)));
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

    // The time of day has a column of its own beside a date, or else one column has both.
    private static (string Day, string Clock) DayAndClockOf(Table table)
    {
        bool HasClock(string column) => table.Cell(table.Rows[0], column) is { } cell && Dates.IsTimeOfDay(cell);
        if (table.HeadingOf("date") is { } date)
        {
            // A date belongs with the time of day on the same clocks.
            string[] clocks = ["time", "start"];
            var clock = clocks
                .Where(table.Has)
                .OrderBy(column => table.ZoneOf(column) != date.Zone)
                .ThenBy(column => table.HeadingOf(column)!.IsLocal != date.IsLocal)
                .FirstOrDefault();
            var isComplete = clock is not null && !date.IsPlain && !HasClock(clock);
            return isComplete ? (clock!, "") : ("date", clock ?? "");
        }

        if (!table.Has("start"))
        {
            return ("time", "");
        }

        var needsClock =
            HasClock("time")
            && table.Rows.Select(row => table.Cell(row, "start")).OfType<object>().All(Dates.IsDateAlone);
        return ("start", needsClock ? "time" : "");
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

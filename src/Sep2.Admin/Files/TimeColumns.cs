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
    private readonly Zone? _zone;
    private readonly Dictionary<string, Zone?> _rowZones = [];

    public TimeColumns(Table table, IntervalFile file)
    {
        _table = table;
        _file = file;

        (_day, _clock) = DayAndClockOf(table);
        _dates = new(table.Texts(_day, "end"), file.DateOrder, ZoneOf(file));
        _zone = table.ZoneOf(_clock) ?? table.ZoneOf(_day);
        if (table.ZoneOf(_day) is { } other && other != _zone)
        {
            throw table.Lacks($"Columns {table.LabelOf(_day)} and {table.LabelOf(_clock)} name different time zones.");
        }

        table.Notes.AddRange(
            Starts
                .Where(column => table.Has(column.Name) && column.Name != _day && column.Name != _clock)
                .Select(column => $"Column {table.LabelOf(column.Name)} was left out, since others give the time.")
        );
        if (file.TimeZone is { } given && (_zone is not null || table.Has(RowZone.Name)) && _zone?.Name != given)
        {
            table.Notes.Add(
                _zone?.Seasonal is null
                    ? $"The file names its time zone, which counts in place of timeZone {given}."
                    : $"The times are in {_zone.Name}. Outside its season, timeZone {given} says what that means."
            );
        }
    }

    public static bool AreIn(Table table) => Array.Exists(Starts, column => table.Has(column.Name));

    /// <param name="after">The start of the row before, which tells the two passes of a repeated hour apart.</param>
    /// <returns>Null where the start is wrong or missing.</returns>
    public TimedRow? Read(Row row, DateTimeOffset? after)
    {
        var zone = _table.Read(row, RowZone.Name, ZoneIn) ?? _zone;
        var read = _table.Read(row, _day, cell =>
            (DateTimeOffset?)_dates.Read(cell, _table.Cell(row, _clock), after, zone)
        );
        _table.RequireCells(row, _day, _clock, RowZone.Name);
        if (read is not { } start)
        {
            return null;
        }

        // An end that is a bare time of day is compared with the start on the same clocks.
        var endZone = _table.ZoneOf("end") ?? zone;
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
        if (table.Has("date"))
        {
            return ("date", table.Has("time") ? "time" : "start");
        }

        var hasClock = table.Cell(table.Rows[0], "time") is { } cell && Dates.IsTimeOfDay(cell);
        return table.Has("start") ? ("start", hasClock ? "time" : "") : ("time", "");
    }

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

    private Zone ZoneIn(object cell)
    {
        var text = Table.Bounded($"{cell}");
        if (!_rowZones.TryGetValue(text, out var zone))
        {
            _rowZones[text] = zone = Zone.Find(text);
        }

        if (zone is null)
        {
            throw new FormatException(
                $"'{Table.Short(text)}' is no time zone that we can be sure of. Name one such as Europe/Berlin, UTC or +10:00."
            );
        }

        return _zone is null || _zone.Clocks.Equals(zone.Clocks)
            ? zone
            : throw new FormatException($"The header names {_zone.Name}.");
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

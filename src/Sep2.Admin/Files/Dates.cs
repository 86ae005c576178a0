using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>Reads a file's times. A date such as 01/02/2030 is read only where the file shows which part is the day.</summary>
internal sealed partial class Dates
{
    private static readonly string[] Clocks =
    [
        "H:mm",
        "H:mm:ss",
        "H:mm:ss.FFFFFFF",
        "H.mm",
        "h:mm tt",
        "h:mm:ss tt",
        "h:mmtt",
        "h tt",
    ];

    private readonly DateOrder? _given;
    private readonly DateOrder? _shown;
    private readonly TimeZoneInfo? _zone;

    public Dates(IEnumerable<string> all, DateOrder? given, TimeZoneInfo? zone)
    {
        var shown = all.Select(text => Numeric().Match(text))
            .Where(date => date.Success && date.Groups["mark"].Value != ".")
            .Select(date =>
                Part(date, "a") > 12 ? DateOrder.DayFirst
                : Part(date, "b") > 12 ? DateOrder.MonthFirst
                : default(DateOrder?)
            )
            .OfType<DateOrder>()
            .Distinct()
            .ToList();
        (_given, _shown, _zone) = (given, shown is [var only] ? only : null, zone);
    }

    /// <param name="clock">The time of day, where it has a column of its own.</param>
    /// <param name="after">The time of the row before, which tells the two passes of a repeated hour apart.</param>
    /// <param name="named">The zone that the file names for the cell.</param>
    public DateTimeOffset Read(object cell, object? clock, DateTimeOffset? after, Zone? named)
    {
        var (local, offset) = cell switch
        {
            DateTime typed => (Plausible(typed).Date + Rounded(typed.TimeOfDay), default(TimeSpan?)),
            string text => Parse(Table.Bounded(text)),
            _ => throw new FormatException("The cell holds a plain number, not a date. Format it as a date."),
        };
        if (clock is not null && TimeOfDay(clock) is var time)
        {
            // A spreadsheet may show one value twice, as a date and as a time.
            local =
                local.TimeOfDay == default || local.TimeOfDay == time
                    ? local.Date + time
                    : throw new FormatException(
                        "The date has a time of day of its own, and the time column has another."
                    );
        }

        if (offset is not { } given)
        {
            return InZone(local, after, named?.ClocksAt(local, _zone) ?? _zone);
        }

        return named?.Fits(new(local, given)) != false
            ? new(local, given)
            : throw new FormatException(
                $"The time has an offset that is not that of {named.Name}, which the file names."
            );
    }

    /// <summary>From a start to its end, which may be a bare time of day.</summary>
    /// <returns>Null where that is so near a change of the clocks that it could mean two lengths.</returns>
    public TimeSpan? LengthOf(DateTimeOffset start, object end, Zone? named)
    {
        if (!IsTimeOfDay(end))
        {
            return Read(end, null, start, named) - start;
        }

        var length =
            TimeOfDay(end) - start.TimeOfDay is var wall && wall > TimeSpan.Zero ? wall : wall + TimeSpan.FromDays(1);
        var zone = named?.Clocks ?? _zone;
        return zone?.GetUtcOffset(start.AddHours(-2)) == zone?.GetUtcOffset(start.Add(length).AddHours(2))
            ? length
            : null;
    }

    public static bool IsTimeOfDay(object cell) =>
        cell is TimeSpan or DateTime { Year: < 1905 } || (cell is string text && BareTime().IsMatch(text));

    public static bool IsDateAlone(object cell) =>
        cell is DateTime { TimeOfDay.Ticks: 0 }
        || (cell is string { Length: <= Table.MaxValueLength } text && !AnyClock().IsMatch(text));

    // Checked before any arithmetic, which would overflow at the calendar's ends.
    private static DateTime Plausible(DateTime day) =>
        day.Year is >= 2000 and <= 2200
            ? day
            : throw new FormatException($"The year {day.Year} is not one of a schedule.");

    private static TimeSpan Rounded(TimeSpan time) => TimeSpan.FromSeconds(Math.Round(time.TotalSeconds));

    private static TimeSpan TimeOfDay(object cell) =>
        cell switch
        {
            TimeSpan { TotalDays: >= 0 and <= 1 } span => Rounded(span),
            DateTime typed => Rounded(typed.TimeOfDay),
            string text => TimeOfDay(text),
            _ => throw new FormatException($"{cell} is no time of day. Format the column as a time."),
        };

    private static int Part(Match date, string name) =>
        int.Parse(date.Groups[name].Value, CultureInfo.InvariantCulture);

    private static TimeSpan TimeOfDay(string text) =>
        text is "" ? default
        : text is "24:00" or "24:00:00" ? TimeSpan.FromDays(1)
        : TimeOnly.TryParseExact(
            text.Replace('\u202F', ' '),
            Clocks,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var time
        )
            ? time.ToTimeSpan()
        : throw new FormatException($"'{Table.Short(text)}' is no time of day.");

    private (DateTime Local, TimeSpan? Offset) Parse(string text)
    {
        var zoned = Offset().Match(text);
        TimeSpan? offset =
            !zoned.Success ? null
            : !zoned.Groups["h"].Success ? TimeSpan.Zero
            : new TimeSpan(Part(zoned, "h"), zoned.Groups["m"].Success ? Part(zoned, "m") : 0, 0)
                * (zoned.Groups["sign"].Value == "-" ? -1 : 1);
        var rest = zoned.Success ? text[..zoned.Index] : text;
        if (offset?.Duration() > TimeSpan.FromHours(14))
        {
            throw new FormatException($"'{Table.Short(text)}' has no real offset.");
        }

        if (Numeric().Match(rest) is { Success: true } date)
        {
            return (Plausible(DayOf(date)) + TimeOfDay(rest[date.Length..].TrimStart(' ', 'T', ',').Trim()), offset);
        }

        // With a year of four digits first, or the month as a word, there is only one way to read it.
        return
            Unmistakable().IsMatch(rest)
            && DateTime.TryParse(rest, CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out var parsed)
            && parsed.Kind == DateTimeKind.Unspecified
            ? (Plausible(parsed), offset)
            : throw new FormatException($"'{Table.Short(text)}' is no date. Write it as 2030-01-31 14:00.");
    }

    private DateTime DayOf(Match date)
    {
        var (a, b, year) = (Part(date, "a"), Part(date, "b"), Part(date, "year"));
        var order = _given
            ?? date.Groups["mark"].Value switch
            {
                "." => DateOrder.DayFirst,

                // 30-03-05 may also start with its year.
                "-" when date.Groups["year"].Length == 2 => null,
                _ => a == b ? DateOrder.DayFirst : _shown,
            }
            ?? throw new FormatException(
                $"'{date.Value}' could mean two days. Give dateOrder as dayFirst or monthFirst."
            );
        var (day, month) = order == DateOrder.DayFirst ? (a, b) : (b, a);
        year += year < 100 ? 2000 : 0;
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new(year, month, day)
            : throw new FormatException($"'{date.Value}' is no day of the calendar.");
    }

    private static DateTimeOffset InZone(DateTime local, DateTimeOffset? after, TimeZoneInfo? clocks)
    {
        var zone = clocks
            ?? throw new FormatException(
                "The time has no offset, so it could mean any hour. Give timeZone, such as Europe/Berlin, or name the zone in the header."
            );
        var (first, last) = WallClock.PassesOf(local, zone)
            ?? throw new FormatException($"The clocks skip {local:HH:mm} on that day in {zone.Id}.");
        if (first != last && after is null)
        {
            throw new FormatException($"{local:HH:mm} comes twice on that day in {zone.Id}. Add the offset.");
        }

        return first > after ? first : last;
    }

    [GeneratedRegex(@"^(?<a>[0-9]{1,2})(?<mark>[./-])(?<b>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})(?![0-9])")]
    private static partial Regex Numeric();

    [GeneratedRegex(
        @"(?<=:[0-9]{2}(\.[0-9]+)?) ?(Z|UTC|GMT|(UTC|GMT)?(?<sign>[-+])(?<h>[0-9]{2})(:?(?<m>[0-9]{2}))?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Offset();

    [GeneratedRegex(@"^[0-9]{1,2}([:.][0-9]{2}(:[0-9.]+)?)?\s?([AP]M)?$", RegexOptions.IgnoreCase)]
    private static partial Regex BareTime();

    [GeneratedRegex(@":|[ T][0-9]{1,2}\.[0-9]{2}$|[AP]M$", RegexOptions.IgnoreCase)]
    private static partial Regex AnyClock();

    [GeneratedRegex(@"^[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]|[A-Za-z]{3}.*[0-9]{4}")]
    private static partial Regex Unmistakable();
}

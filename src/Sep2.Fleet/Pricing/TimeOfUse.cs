namespace Sep2.Fleet;

/// <summary>A price that recurs by the local clock. An empty list of days, months or dates stands for all of them.</summary>
/// <param name="FromMinute">Since local midnight.</param>
/// <param name="ToMinute">Before <paramref name="FromMinute"/> for a period that covers both ends of the day.</param>
public sealed record TimeOfUsePeriod(int FromMinute, int ToMinute, Price Price)
{
    public const int MinutesPerDay = 24 * 60;

    public ImmutableArray<DayOfWeek> Days { get; init; } = [];

    public ImmutableArray<int> Months { get; init; } = [];

    public ImmutableArray<DateOnly> Dates { get; init; } = [];

    internal bool Includes(DateTime local)
    {
        var minute = (local.Hour * 60) + local.Minute;
        var isWithinHours =
            FromMinute < ToMinute
                ? FromMinute <= minute && minute < ToMinute
                : FromMinute <= minute || minute < ToMinute;
        return isWithinHours
            && (Days.IsEmpty || Days.Contains(local.DayOfWeek))
            && (Months.IsEmpty || Months.Contains(local.Month))
            && (Dates.IsEmpty || Dates.Contains(DateOnly.FromDateTime(local)));
    }

    internal bool SaysTheSameAs(TimeOfUsePeriod other) =>
        (FromMinute, ToMinute, Price) == (other.FromMinute, other.ToMinute, other.Price)
        && Days.SequenceEqual(other.Days)
        && Months.SequenceEqual(other.Months)
        && Dates.SequenceEqual(other.Dates);
}

/// <summary>
/// Prices that follow the wall clock of a zone, so an hour that the clock repeats has its price twice. The first period
/// that includes a moment gives its price. An interval ends at local midnight at the latest.
/// </summary>
public sealed record TimeOfUse(string TimeZone, ImmutableArray<TimeOfUsePeriod> Periods)
{
    /// <summary>2030.5 has no further tier numbers.</summary>
    public const byte MaxTier = 15;

    private const long SecondsPerDay = 86_400;

    internal bool SaysTheSameAs(TimeOfUse other) =>
        TimeZone == other.TimeZone
        && Periods.Length == other.Periods.Length
        && Periods.Zip(other.Periods).All(pair => pair.First.SaysTheSameAs(pair.Second));

    /// <summary>The whole intervals that overlap a window, in order.</summary>
    internal IEnumerable<PriceInterval> Within(long from, long until)
    {
        var amounts = Periods.Select(period => period.Price.Blocks[0].Amount).Distinct().Order().ToList();

        // No local day lasts two days, so the first stretch, which may lack its beginning, ends before the window.
        return StretchesFrom(from - (2 * SecondsPerDay))
            .TakeWhile(stretch => stretch.Start < until)
            .Where(stretch => stretch.End > from && stretch.Price is not null)
            .Select(stretch => new PriceInterval(
                stretch.Start,
                stretch.End,
                stretch.Price,
                (byte)Math.Min(amounts.IndexOf(stretch.Price!.Blocks[0].Amount) + 1, MaxTier)
            ));
    }

    private static TimeSpan OffsetAt(TimeZoneInfo zone, long time) =>
        zone.GetUtcOffset(DateTimeOffset.FromUnixTimeSeconds(time));

    /// <returns>The first time after the start at which the clock is changed, or else the end.</returns>
    private static long UntilClockChange(TimeZoneInfo zone, long start, long end)
    {
        var offset = OffsetAt(zone, start);
        if (OffsetAt(zone, end) == offset)
        {
            return end;
        }

        while (end - start > 1)
        {
            var middle = (start + end) / 2;
            (start, end) = OffsetAt(zone, middle) == offset ? (middle, end) : (start, middle);
        }

        return end;
    }

    /// <summary>Endless. Each stretch has one price, or none, on one local day.</summary>
    private IEnumerable<Stretch> StretchesFrom(long time)
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById(TimeZone);
        var edges = Periods
            .SelectMany(period => new[] { period.FromMinute, period.ToMinute })
            .Append(TimeOfUsePeriod.MinutesPerDay)
            .Select(minute => minute * 60L)
            .Order()
            .ToArray();
        Stretch? open = null;
        while (true)
        {
            var local = DateTime.UnixEpoch.AddSeconds(time) + OffsetAt(zone, time);
            var secondOfDay = (long)local.TimeOfDay.TotalSeconds;
            var end = UntilClockChange(zone, time, time + edges.First(edge => edge > secondOfDay) - secondOfDay);
            var price = Periods.FirstOrDefault(period => period.Includes(local))?.Price;
            if (open is not null && (open.Price != price || open.Day != local.Date))
            {
                yield return open;
                open = null;
            }

            open = new(open?.Start ?? time, end, price, local.Date);
            time = end;
        }
    }

    private sealed record Stretch(long Start, long End, Price? Price, DateTime Day);
}

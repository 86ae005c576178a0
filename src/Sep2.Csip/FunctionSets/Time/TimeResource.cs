namespace Sep2.Csip;

/// <summary>The Time resource.</summary>
internal sealed class TimeResource(CsipOptions options, ServerAlarms alarms)
{
    private const int DaysAround = 370;

    private volatile DaylightSaving? _daylightSaving;

    public Time Show(Place<Caller> at)
    {
        var now = at.Call.Now;
        var daylightSaving = _daylightSaving;
        if (daylightSaving is null || !daylightSaving.Valid.Contains(now))
        {
            _daylightSaving = daylightSaving = DaylightSavingAt(now);
        }

        // Australia's test harness takes the daylight saving offset off the local time all year.
        var hidesLocalTime =
            options.IsStrict(at.Call.Edition) && daylightSaving.Shift != 0 && !daylightSaving.Period.Contains(now);
        return new()
        {
            CurrentTime = now.ToUnixTimeSeconds(),
            LocalTime = hidesLocalTime ? null : now.ToUnixTimeSeconds() + Offset(now),
            Quality = alarms.TimeQuality ?? options.TimeQuality,
            TzOffset = daylightSaving.StandardOffset,
            DstOffset = daylightSaving.Shift,
            DstStartTime = daylightSaving.Period.Start.ToUnixTimeSeconds(),
            DstEndTime = daylightSaving.Period.End.ToUnixTimeSeconds(),
        };
    }

    private int Offset(DateTimeOffset time) => (int)options.TimeZone.GetUtcOffset(time).TotalSeconds;

    // The running or the next period of the higher offset. South of the equator it spans the new year.
    private DaylightSaving DaylightSavingAt(DateTimeOffset now)
    {
        var changes = Enumerable
            .Range(-DaysAround, 3 * DaysAround)
            .Select(days => now.WholeSeconds().AddDays(days))
            .Where(day => Offset(day) != Offset(day.AddDays(1)))
            .Select(ChangeAfter)
            .ToList();
        var period = changes
            .Zip(changes.Skip(1), (start, end) => new Interval(start, end))
            .FirstOrDefault(between => between.End > now && Offset(between.Start) > Offset(between.End));
        return period.IsEmpty
            ? new(new(now, now.AddHours(1)), new(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch), Offset(now), 0)
            : new(new(now, period.End), period, Offset(period.End), Offset(period.Start) - Offset(period.End));
    }

    private DateTimeOffset ChangeAfter(DateTimeOffset before)
    {
        var after = before.AddDays(1);
        while (after - before > TimeSpan.FromSeconds(1))
        {
            var middle = (before + ((after - before) / 2)).WholeSeconds();
            if (Offset(middle) == Offset(before))
            {
                before = middle;
            }
            else
            {
                after = middle;
            }
        }

        return after;
    }

    private sealed record DaylightSaving(Interval Valid, Interval Period, int StandardOffset, int Shift);
}

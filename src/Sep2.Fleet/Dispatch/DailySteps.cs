namespace Sep2.Fleet;

/// <summary>
/// The steps of a daily schedule. A value applies whenever the wall clock shows its time: so not at all in the hour
/// that spring skips, and twice in the hour that autumn repeats.
/// </summary>
internal static class DailySteps
{
    public static IEnumerable<ScheduleStep> Within(Schedule schedule, Interval window)
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById(schedule.Daily!.TimeZone);
        var first = schedule.Span().Start;
        var wallStart = first + zone.GetUtcOffset(first);
        foreach (var (part, offset) in AtOneOffset(zone, window.Clip(schedule.Span())))
        {
            var day = (int)Math.Floor((part.Start + offset - wallStart).TotalDays);
            for (; wallStart.AddDays(day) - offset < part.End; day++)
            {
                var shift = wallStart.AddDays(day) - offset - first;
                foreach (var (interval, value) in schedule.Steps)
                {
                    if (
                        new Interval(interval.Start + shift, interval.End + shift).Clip(part) is
                        { IsEmpty: false } shifted
                    )
                    {
                        yield return new(shifted, value);
                    }
                }
            }
        }
    }

    // Every zone changes its offset on a quarter of an hour in UTC.
    private static IEnumerable<(Interval Part, TimeSpan Offset)> AtOneOffset(TimeZoneInfo zone, Interval window)
    {
        var (start, quarter) = (window.Start, TimeSpan.FromMinutes(15));
        for (var time = start.Floor(quarter) + quarter; start < window.End; time += quarter)
        {
            if (time >= window.End || zone.GetUtcOffset(time) != zone.GetUtcOffset(start))
            {
                yield return (new(start, Times.Min(time, window.End)), zone.GetUtcOffset(start));
                start = time;
            }
        }
    }
}

namespace Sep2.Fleet;

/// <summary>Cuts a long target into slices, so that a battery delivers in full until the slice in which it runs out.</summary>
internal static class EnergySlices
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan QuarterHour = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    /// <summary>The end of the slice that the time is in.</summary>
    public static DateTimeOffset EndOf(Target target, DateTimeOffset time, DateTimeOffset now)
    {
        // Slices are counted back from the target's end, which stays where it is from one plan to the next.
        var length = LengthAt(target.Schedule, time, now).Ticks;
        var laterSlices = ((target.Interval.End - time).Ticks - 1) / length;
        return target.Interval.End.AddTicks(-laterSlices * length);
    }

    private static TimeSpan LengthAt(Schedule schedule, DateTimeOffset time, DateTimeOffset now)
    {
        // A set-point may be replaced within seconds, so it must not hold back energy for a whole quarter of an hour.
        var first = schedule.Steps[0].Interval;
        if (first.End == DateTimeOffset.MaxValue && time - first.Start < QuarterHour)
        {
            return Minute;
        }

        // A single value may last a year, which would be too many quarters of an hour.
        return time - now < 2 * Day ? QuarterHour : Day;
    }
}

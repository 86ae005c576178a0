namespace Sep2.Iec61850;

public enum ScheduleDialect
{
    /// <summary>IEC TR 61850-90-10: priorities, FSCC and a reserve schedule. EnaReq validates.</summary>
    Standard,

    /// <summary>The IES Austria VPP profile: VldReq, EdtReq and a calendar start.</summary>
    Profile,
}

/// <summary>What a group of schedules controls.</summary>
public enum ScheduleKind
{
    /// <summary>Active power in watts, with the device's own sign.</summary>
    SetPoint,

    /// <summary>The most active power, in watts.</summary>
    Limit,

    /// <summary>1 for on, 0 for off.</summary>
    OnOff,

    /// <summary>The most active power to draw, in watts, with the device's own sign.</summary>
    LoadLimit,
}

/// <summary>SchdSt. The dialects give the number 2 different meanings.</summary>
public enum ScheduleState
{
    NotReady,
    Validated,
    StartTimeRequired,
    Ready,
    Running,
}

/// <summary>A start that happens once, or again after each <paramref name="Period"/> or each <paramref name="PeriodMonths"/>.</summary>
public sealed record ScheduleStart(DateTimeOffset Time, TimeSpan Period = default, int PeriodMonths = 0)
{
    internal bool Repeats => Period > TimeSpan.Zero || PeriodMonths > 0;

    /// <summary>The last occurrence up to <paramref name="time"/>, and the first after it.</summary>
    internal (DateTimeOffset? Last, DateTimeOffset? Next) Around(DateTimeOffset time)
    {
        if (time < Time || !Repeats)
        {
            return time < Time ? (null, Time) : (Time, null);
        }

        var count =
            PeriodMonths > 0
                ? (((time.Year - Time.Year) * 12) + time.Month - Time.Month + 1) / PeriodMonths
                : (time - Time).Ticks / Period.Ticks;
        while (Occurrence(count) > time)
        {
            count--;
        }

        return (Occurrence(count), Occurrence(count + 1));
    }

    private DateTimeOffset Occurrence(long count) =>
        PeriodMonths > 0 ? Time.AddMonths((int)count * PeriodMonths) : Time.AddTicks(Period.Ticks * count);
}

/// <summary>The content of an FSCH: from each start, one value for each interval.</summary>
public sealed record PlantSchedule(
    IReadOnlyList<ScheduleStart> Starts,
    TimeSpan Interval,
    IReadOnlyList<double> Values,
    int Priority = 0,
    bool Reuse = false
)
{
    internal TimeSpan Duration => TimeSpan.FromTicks(Interval.Ticks * Values.Count);

    /// <summary>The start of the run that is under way.</summary>
    internal DateTimeOffset? RunAt(DateTimeOffset time) =>
        Starts.Max(start => start.Around(time).Last) is { } last && time - last < Duration ? last : null;

    internal DateTimeOffset? NextStart(DateTimeOffset time) => Starts.Min(start => start.Around(time).Next);

    /// <summary>The entry that applies, from 0.</summary>
    internal int? EntryAt(DateTimeOffset time) => (int?)((time - RunAt(time))?.Ticks / Interval.Ticks);

    internal DateTimeOffset? NextChange(DateTimeOffset time) =>
        new[] { NextStart(time), RunAt(time)?.AddTicks(Interval.Ticks * (EntryAt(time)!.Value + 1)) }.Min();
}

/// <summary>One value for a span of time.</summary>
public sealed record ScheduleStep(DateTimeOffset Start, DateTimeOffset End, double Value)
{
    /// <summary>In a controller's output: the name of the schedule that won.</summary>
    public string? Source { get; init; }
}

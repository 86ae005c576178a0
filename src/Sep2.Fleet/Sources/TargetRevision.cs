namespace Sep2.Fleet;

/// <summary>The difference between the real power that a source has ordered of a group, and what it wants now.</summary>
/// <remarks>What stays the same keeps its schedule, and so its age. Otherwise it would displace a rival's newer order.</remarks>
internal sealed class TargetRevision
{
    /// <param name="ordered">The source's schedules of the group that have neither ended nor been replaced.</param>
    /// <param name="steps">In order of time.</param>
    public TargetRevision(List<Schedule> ordered, byte? primacy, IEnumerable<ScheduleStep> steps, DateTimeOffset now)
    {
        var wanted = steps
            .Select(step => step with { Interval = step.Interval.From(now) })
            .Where(step => !step.Interval.IsEmpty)
            .ToList();
        var standing = TargetTimeline.Of(ordered, groupPrimacy: 0, now);
        var wantedAt = TimesByValue(wanted);
        var staying = standing.FindAll(target =>
            target.Schedule.Primacy == primacy
            && wantedAt.GetValueOrDefault(target.Value)?.Overlaps(target.Interval) == true
        );
        var stayingAt = TimesByValue(staying.Select(target => new ScheduleStep(target.Interval, target.Value)));
        Added =
        [
            .. wanted.SelectMany(step =>
                (stayingAt.GetValueOrDefault(step.Value)?.Gaps(step.Interval) ?? [step.Interval]).Select(gap =>
                    step with
                    {
                        Interval = gap,
                    }
                )
            ),
        ];

        var kept = staying.Select(target => target.Schedule.Key).ToHashSet();
        var wantedTime = new IntervalSet(wanted.Select(step => step.Interval));
        Unwanted = ordered.FindAll(schedule => schedule.Cancelled is null && !kept.Contains(schedule.Key));
        Dropped =
        [
            .. from target in standing
            where kept.Contains(target.Schedule.Key)
            from gap in wantedTime.Gaps(target.Interval)
            select new ScheduleStep(gap, target.Value),
        ];
    }

    /// <summary>The steps that are new, or have a new value.</summary>
    public List<ScheduleStep> Added { get; }

    /// <summary>The schedules of which nothing stays.</summary>
    public List<Schedule> Unwanted { get; }

    /// <summary>The steps that are withdrawn from schedules that otherwise stay.</summary>
    public List<ScheduleStep> Dropped { get; }

    public bool IsEmpty => Added.Count == 0 && Unwanted.Count == 0 && Dropped.Count == 0;

    private static Dictionary<decimal, IntervalSet> TimesByValue(IEnumerable<ScheduleStep> steps) =>
        steps
            .GroupBy(step => step.Value, step => step.Interval)
            .ToDictionary(same => same.Key, same => new IntervalSet(same));
}

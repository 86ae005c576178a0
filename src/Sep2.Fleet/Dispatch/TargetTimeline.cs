namespace Sep2.Fleet;

/// <summary>A step of a schedule, or the part of one that no other schedule replaces or suspends.</summary>
internal sealed record Target(Schedule Schedule, Interval Interval, decimal Value);

/// <summary>What a group's schedules ask for, from now on.</summary>
internal static class TargetTimeline
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    /// <summary>For schedules of one mode. The targets are in order of time, and do not overlap.</summary>
    /// <remarks>
    /// A schedule replaces the older ones of its source for good, even if it is then cancelled. It suspends those of
    /// other sources only while it stands.
    /// </remarks>
    public static List<Target> Of(IEnumerable<Schedule> schedules, byte groupPrimacy, DateTimeOffset now)
    {
        var all = schedules.ToList();
        var horizon = all.Select(schedule => Reach(schedule, now)).Append(now).Max();
        var standing = all.GroupBy(schedule => schedule.Source())
            .SelectMany(ofSource => Standing(ofSource, new(now, horizon)));

        var targets = new List<Target>();
        var taken = new IntervalSet();
        foreach (var step in standing.OrderBy(step => step.Schedule.RankAt(groupPrimacy), Rank.BestFirst))
        {
            // Beyond its own reach a schedule issues nothing yet, but already hides the others.
            var free = taken.Gaps(step.Interval).Select(part => part.Until(Reach(step.Schedule, now)));
            targets.AddRange(free.Where(part => !part.IsEmpty).Select(part => step with { Interval = part }));
            taken.Add(step.Interval);
        }

        return [.. targets.OrderBy(target => target.Interval.Start)];
    }

    /// <summary>What one source still asks for.</summary>
    private static List<Target> Standing(IEnumerable<Schedule> ofOneSource, Interval window)
    {
        var steps = new List<Target>();
        var replaced = new IntervalSet();
        foreach (var schedule in ofOneSource.OrderByDescending(schedule => schedule.Age()))
        {
            foreach (var (interval, value) in StepsWithin(schedule, window))
            {
                if (schedule.Cancelled is null)
                {
                    steps.AddRange(replaced.Gaps(interval).Select(part => new Target(schedule, part, value)));
                }

                replaced.Add(interval);
            }
        }

        return steps;
    }

    /// <summary>
    /// How far ahead controls are issued. A cancelled control stays listed until its end, so a set-point that may be
    /// replaced within seconds reaches an hour ahead, and one that has stood for long reaches a day.
    /// </summary>
    private static DateTimeOffset Reach(Schedule schedule, DateTimeOffset now)
    {
        var span = schedule.Span();
        if (schedule.Daily is not null)
        {
            return Times.Min(span.End, Times.Max(now, span.Start).Floor(TimeSpan.FromDays(1)).AddDays(3));
        }

        if (span.End < DateTimeOffset.MaxValue)
        {
            return span.End;
        }

        var age = Times.Max(now, span.Start) - span.Start;
        var reach = span.Start + (Hour * Math.Ceiling((age / Hour) + Math.Clamp(age / Hour, 0.5, 24)));

        // Shares end on a whole hour, so that one which the next set-point leaves as it is need not be extended.
        return schedule.Mode == Mode.TargetW ? (reach + Hour).AddTicks(-1).Floor(Hour) : reach;
    }

    public static IEnumerable<ScheduleStep> StepsWithin(Schedule schedule, Interval window) =>
        schedule.Daily is null
            ? schedule
                .Steps.Select(step => step with { Interval = step.Interval.Clip(window) })
                .Where(step => !step.Interval.IsEmpty)
            : DailySteps.Within(schedule, window);
}

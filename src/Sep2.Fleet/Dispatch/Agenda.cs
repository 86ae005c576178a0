namespace Sep2.Fleet;

/// <summary>A step of a schedule, or the part of one that nothing newer replaces.</summary>
internal sealed record Target(Schedule Schedule, Interval Interval, decimal Value);

/// <summary>What a group's schedules ask for, from now on.</summary>
internal static class Agenda
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    /// <summary>For schedules of one mode. The targets are in order of time, and do not overlap.</summary>
    public static List<Target> Of(IEnumerable<Schedule> schedules, DateTimeOffset now)
    {
        var newestFirst = schedules.OrderByDescending(schedule => schedule.Age()).ToList();
        var (targets, taken) = (new List<Target>(), new IntervalSet());
        var horizon = newestFirst.Select(schedule => Reach(schedule, now)).Append(now).Max();
        foreach (var schedule in newestFirst)
        {
            var reach = Reach(schedule, now);

            // Beyond its own reach a schedule issues nothing yet, but already hides the older ones.
            foreach (
                var (interval, value) in StepsWithin(schedule, new(now, schedule == newestFirst[^1] ? reach : horizon))
            )
            {
                var free = taken
                    .Gaps(interval)
                    .Select(part => part.Until(reach))
                    .Where(part => !part.IsEmpty && schedule.Cancelled is null);
                targets.AddRange(free.Select(part => new Target(schedule, part, value)));
                taken.Add(interval);
            }
        }

        return [.. targets.OrderBy(target => target.Interval.Start)];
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

        var age = Times.Max(now, span.Start) - span.Start;
        return span.End < DateTimeOffset.MaxValue
            ? span.End
            : span.Start + (Hour * Math.Ceiling((age / Hour) + Math.Clamp(age / Hour, 0.5, 24)));
    }

    public static IEnumerable<ScheduleStep> StepsWithin(Schedule schedule, Interval window) =>
        schedule.Daily is null
            ? schedule
                .Steps.Select(step => step with { Interval = step.Interval.Clip(window) })
                .Where(step => !step.Interval.IsEmpty)
            : DailySteps.Within(schedule, window);
}

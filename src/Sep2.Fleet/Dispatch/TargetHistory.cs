namespace Sep2.Fleet;

public sealed class TargetHistory(GroupIndex groupIndex, ScheduleIndex scheduleIndex)
{
    /// <summary>What the group was told to deliver at each of the times, or is told for a time to come. Null where nothing.</summary>
    /// <param name="times">In order.</param>
    public List<decimal?> Of(Key group, IReadOnlyList<DateTimeOffset> times)
    {
        var window = new Interval(times[0], times[^1].AddTicks(1));
        var primacy = groupIndex.Tree.Find(group)?.Placement.Primacy ?? 0;
        var bySource = scheduleIndex
            .After(null)
            .Where(schedule =>
                schedule.Group.Key == group && schedule.Mode == Mode.TargetW && schedule.Span().Overlaps(window)
            )
            .GroupBy(schedule => schedule.Source())
            .Select(ofSource => StandingAt(times, ofSource.Reverse(), window))
            .ToList();
        if (bySource.Count == 0)
        {
            return [.. new decimal?[times.Count]];
        }

        return
        [
            .. times.Select(
                (time, index) =>
                    bySource
                        .Select(standing => standing[index])
                        .OfType<Target>()
                        .Where(target => !(time >= target.Schedule.Cancelled?.Time))
                        .MinBy(target => target.Schedule.RankAt(primacy), Rank.BestFirst)
                        ?.Value
            ),
        ];
    }

    /// <summary>For each of the times, the step that one source had ordered last by then.</summary>
    private static Target?[] StandingAt(
        IReadOnlyList<DateTimeOffset> times,
        IEnumerable<Schedule> newestFirst,
        Interval window
    )
    {
        var standing = new Target?[times.Count];
        foreach (var schedule in newestFirst.TakeWhile(_ => standing.Contains(null)))
        {
            foreach (
                var (interval, value) in TargetTimeline.StepsWithin(
                    schedule,
                    window.From(schedule.Created.Time.WholeSeconds())
                )
            )
            {
                foreach (var (index, _) in times.Index().Where(item => interval.Contains(item.Item)))
                {
                    standing[index] ??= new(schedule, interval, value);
                }
            }
        }

        return standing;
    }
}

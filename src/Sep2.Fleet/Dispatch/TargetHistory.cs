namespace Sep2.Fleet;

public static class TargetHistory
{
    /// <summary>What the group was told to deliver at each of the times, or is told for a time to come. Null where nothing.</summary>
    /// <param name="times">In order.</param>
    public static List<decimal?> TargetsOf(this FleetState fleet, Key group, IReadOnlyList<DateTimeOffset> times)
    {
        var targets = times.Select(_ => default((decimal? Value, bool Taken))).ToArray();
        var window = new Interval(times[0], times[^1].AddTicks(1));
        var schedules = fleet
            .Schedules.After(null)
            .Where(schedule =>
                schedule.Group.Key == group && schedule.Mode == Mode.TargetW && schedule.Span().Overlaps(window)
            );
        foreach (var schedule in schedules.Reverse().TakeWhile(_ => !Array.TrueForAll(targets, target => target.Taken)))
        {
            foreach (
                var (interval, value) in Agenda.StepsWithin(schedule, window.From(schedule.Created.Time.WholeSeconds()))
            )
            {
                foreach (
                    var (index, time) in times
                        .Index()
                        .Where(item => interval.Contains(item.Item) && !targets[item.Index].Taken)
                )
                {
                    targets[index] = (time >= schedule.Cancelled?.Time ? null : value, true);
                }
            }
        }

        return [.. targets.Select(target => target.Value)];
    }
}

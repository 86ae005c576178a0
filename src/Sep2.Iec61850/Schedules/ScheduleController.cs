namespace Sep2.Iec61850;

/// <summary>A schedule that a client has enabled, in a form that can be stored as JSON.</summary>
/// <param name="Name">Its logical node, such as <c>ActPow_FSCH01</c>.</param>
public sealed record EnabledSchedule(string Name, ScheduleKind Kind, PlantSchedule Schedule, bool IsReserve = false);

/// <summary>FSCC: which of several schedules applies when.</summary>
public static class ScheduleController
{
    /// <summary>What the schedules of one kind ask for. Where none runs there is no step.</summary>
    public static IEnumerable<ScheduleStep> Output(
        IEnumerable<EnabledSchedule> schedules,
        ScheduleKind kind,
        DateTimeOffset from,
        DateTimeOffset to
    )
    {
        var members = schedules.Where(schedule => schedule.Kind == kind).ToList();
        ScheduleStep? open = null;
        for (var time = from; time < to; )
        {
            var end =
                members.Min(member => member.Schedule.NextChange(time)) is { } change && change < to ? change : to;
            var step = Winner(members, time) is { } winner
                ? new ScheduleStep(time, end, winner.Schedule.Values[winner.Schedule.EntryAt(time)!.Value])
                {
                    Source = winner.Name,
                }
                : null;
            var continues = open is not null && (open.Value, open.Source) == (step?.Value, step?.Source);
            if (open is not null && !continues)
            {
                yield return open;
            }

            (open, time) = (continues ? open! with { End = end } : step, end);
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    /// <summary>The highest priority wins, then the later start, then the one listed first. The reserve loses to all.</summary>
    internal static EnabledSchedule? Winner(IEnumerable<EnabledSchedule> members, DateTimeOffset time) =>
        members
            .Where(member => member.Schedule.RunAt(time) is not null)
            .MaxBy(member => (!member.IsReserve, member.Schedule.Priority, member.Schedule.RunAt(time)!.Value));
}

namespace Sep2.Fleet;

/// <summary>Makes a group's plan from what is in memory.</summary>
public sealed class GroupPlanner(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    ModeSupport support
)
{
    /// <param name="now">In whole seconds.</param>
    internal GroupPlan Plan(
        Group group,
        IReadOnlyList<DeviceEntry> members,
        IEnumerable<Schedule> schedules,
        IReadOnlyDictionary<Key, Absence> absent,
        EnergyOutlook energy,
        DateTimeOffset now
    ) =>
        new GroupPlan(
            controlIndex,
            scheduleIndex,
            seriesIndex,
            programIndex,
            new SharePlanner(support, energy),
            group,
            members,
            schedules,
            absent,
            now
        );
}

namespace Sep2.Fleet;

/// <summary>A keeper for each source. They run apart, so that a wave of one alarm holds up no other.</summary>
public sealed class AlarmKeepers(
    IEnumerable<IAlarmSource> sources,
    AlarmIndex index,
    AlarmSubjects subjects,
    FleetWriter writer,
    TimeProvider clock
)
{
    public IReadOnlyList<AlarmKeeper> All { get; } =
    [.. sources.Select(source => new AlarmKeeper(source, index, subjects, writer, clock))];
}

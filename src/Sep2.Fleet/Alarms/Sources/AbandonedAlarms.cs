namespace Sep2.Fleet;

/// <summary>Ends the alarms that nobody else would: those of a node that has gone, and those that a deleted device had raised.</summary>
public sealed class AbandonedAlarms(DeviceIndex deviceIndex, AlarmIndex alarmIndex, INodes nodes, IOwnership ownership)
    : IAlarmSource
{
    private HashSet<AlarmId> _suspects = [];
    private HashSet<AlarmId> _confirmed = [];

    public bool Keeps(Alarm alarm) => _confirmed.Contains(alarm.Id());

    // A node that has just joined can raise an alarm before this one has heard of it, so an alarm ends only at the second look.
    public ValueTask<IReadOnlyList<Alarm>?> LookAsync()
    {
        if (!ownership.OwnsJob(SoleJob.WatchAlarms))
        {
            return default;
        }

        var abandoned = alarmIndex
            .NewestFirst.Select(open => open.Alarm)
            .Where(IsAbandoned)
            .Select(alarm => alarm.Id())
            .ToHashSet();
        _confirmed = [.. _suspects.Intersect(abandoned)];
        _suspects = abandoned;
        return new([]);
    }

    private bool IsAbandoned(Alarm alarm)
    {
        if (alarm.Subject.Node is { } node)
        {
            return nodes.HasGone(node);
        }

        return alarm is { IsReported: true, Subject.Device: { } device } && deviceIndex.Find(device.Key) is null;
    }
}

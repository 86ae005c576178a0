namespace Sep2.Fleet;

/// <summary>An alarm that has not ended. Every node holds it in memory.</summary>
[StoredAs("openAlarm")]
public sealed record OpenAlarm(Alarm Alarm) : LiveRecord
{
    /// <summary>The activity log tells only of the first version.</summary>
    public bool IsRevised { get; init; }

    public override string Path() => Alarm.Slot().Path();

    public override Lane Lane() => Fleet.Lane.Routine;

    public override StoredRecord? AsActivity() => IsRevised ? null : this;

    public override Key? DeviceKey() => Alarm.Subject.Device?.Key;

    public override Id<Device>? DeviceId() => Alarm.Subject.Device?.Id;

    internal OpenAlarm RevisedTo(Alarm alarm) => this with { Alarm = alarm, IsRevised = true };

    /// <summary>Moves it to the archive. A clock that was set back cannot make it end before its start.</summary>
    internal void EndIn(Change change, DateTimeOffset time, ImmutableArray<Key> groups)
    {
        change.Delete(this);
        new EndedAlarm(Alarm with { Ended = Times.Max(time, Alarm.Since) }, groups).ArchiveIn(change);
    }
}

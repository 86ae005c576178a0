namespace Sep2.Fleet;

/// <summary>The latest word on one of a device's alarms. A cleared one is kept, so that a late "raised" cannot revive it.</summary>
/// <param name="Name">Such as <c>overVoltage</c>.</param>
[StoredAs("alarm")]
public sealed record ReportedAlarm(Key Device, string Name, bool Active, DateTimeOffset Time) : DevicePart(Device)
{
    /// <summary>Raises or ends the <see cref="Alarm"/>, unless the device has said something newer about it.</summary>
    public static void Report(Change change, DeviceEntry entry, string name, bool active, DateTimeOffset time)
    {
        var known = entry.Parts<ReportedAlarm>().FirstOrDefault(alarm => alarm.Name == name);
        if (known is not null && (time < known.Time || known.Active == active))
        {
            return;
        }

        var reported = new ReportedAlarm(entry.Key, name, active, time) { Changed = known?.Changed ?? default };
        change.RequireExisting(entry.Device);
        change.Put(reported);
        if (!active && known is null)
        {
            return;
        }

        reported.RaiseOrEnd(change, entry);
        change.Audit(
            new(active ? "alarm.raised" : "alarm.cleared", $"{name} at {time.Rfc3339()}") { Device = entry.Device.Id }
        );
    }

    internal Alarm AsAlarmOf(Device device) => new(Name, AlarmSubject.Of(device), Time) { IsReported = true };

    protected internal override string Slot() => $"alarm/{Name}";

    private void RaiseOrEnd(Change change, DeviceEntry entry)
    {
        var alarm = AsAlarmOf(entry.Device);
        if (Active)
        {
            change.Put(new OpenAlarm(alarm with { Key = Key.New() }));
        }
        else if (entry.OpenAlarms.FirstOrDefault(open => open.Alarm.Slot() == alarm.Slot()) is { } open)
        {
            open.EndIn(change, Time, entry.Device.Groups);
        }
        else
        {
            // Memory has only half taken the commit that raised it, so this guard fails and the change is decided again.
            change.Require(new Guard.Version(alarm.Slot().Path(), 0));
        }
    }
}

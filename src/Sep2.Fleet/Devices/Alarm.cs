namespace Sep2.Fleet;

/// <summary>The latest word on one of a device's alarms. A cleared one is kept, so that a late "raised" cannot revive it.</summary>
/// <param name="Name">Such as <c>overVoltage</c>.</param>
[StoredAs("alarm")]
public sealed record Alarm(Key Device, string Name, bool Active, DateTimeOffset Time) : DevicePart(Device)
{
    /// <summary>Raises or clears the alarm, unless the device has said something newer about it.</summary>
    public static void Report(Change change, DeviceEntry entry, string name, bool active, DateTimeOffset time)
    {
        var known = entry.Parts<Alarm>().FirstOrDefault(alarm => alarm.Name == name);
        if (known is not null && (time < known.Time || known.Active == active))
        {
            return;
        }

        change.RequireExisting(entry.Device);
        change.Put(new Alarm(entry.Key, name, active, time) { Changed = known?.Changed ?? default });
        if (active || known is not null)
        {
            change.Audit(
                new(active ? "alarm.raised" : "alarm.cleared", $"{name} at {time.Rfc3339()}")
                {
                    Device = entry.Device.Id,
                }
            );
        }
    }

    public override StoredRecord AsActivity() => this;

    protected internal override string Slot() => $"alarm/{Name}";
}

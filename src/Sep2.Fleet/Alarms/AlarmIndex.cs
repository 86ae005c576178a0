using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>The open alarms. Those of a device are also in its <see cref="DeviceEntry.OpenAlarms"/>.</summary>
public sealed class AlarmIndex(DeviceIndex deviceIndex) : IIndex
{
    private readonly ConcurrentDictionary<AlarmSlot, OpenAlarm> _bySlot = new();
    private volatile ImmutableSortedDictionary<AlarmId, OpenAlarm> _byId = ImmutableSortedDictionary.Create<
        AlarmId,
        OpenAlarm
    >(AlarmId.NewestFirst);

    public int Count => _byId.Count;

    public IEnumerable<OpenAlarm> NewestFirst => _byId.Values;

    public OpenAlarm? Find(AlarmSlot slot) => _bySlot.GetValueOrDefault(slot);

    public OpenAlarm? Find(AlarmId id) => _byId.GetValueOrDefault(id);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (open, deleted) in commit.WritesOf<OpenAlarm>())
        {
            Set(open.Alarm.Slot(), deleted ? null : open);
        }

        // A store of format 1 has only what the device said. The alarm gets its record once it is acknowledged or ends.
        foreach (var (reported, deleted) in commit.WritesOf<ReportedAlarm>())
        {
            if (reported.Active && !deleted && deviceIndex.Find(reported.Device) is { } entry)
            {
                var alarm = reported.AsAlarmOf(entry.Device);
                if (Find(alarm.Slot()) is null)
                {
                    Set(alarm.Slot(), new(alarm with { Key = alarm.Slot().Hash() }));
                }
            }
        }
    }

    private void Set(AlarmSlot slot, OpenAlarm? open)
    {
        var byId = Find(slot) is { } before ? _byId.Remove(before.Alarm.Id()) : _byId;
        if (open is null)
        {
            _byId = byId;
            _bySlot.TryRemove(slot, out _);
        }
        else
        {
            _byId = byId.SetItem(open.Alarm.Id(), open);
            _bySlot[slot] = open;
        }

        if (deviceIndex.Find(slot.Subject.Device?.Key) is { } entry)
        {
            var others = entry.OpenAlarms.Where(other => other.Alarm.Slot() != slot);
            entry.OpenAlarms = open is null ? [.. others] : [.. others, open];
        }
    }
}

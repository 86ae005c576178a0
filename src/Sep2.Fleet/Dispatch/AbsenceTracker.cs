namespace Sep2.Fleet;

/// <summary>A member that the running interval must do without.</summary>
/// <param name="HoldsAsOf">Where it may still follow a share: the last moment at which it could learn of one.</param>
/// <param name="IsAwaited">It has not had time to show up since we took the group on.</param>
internal readonly record struct Absence(DateTimeOffset? HoldsAsOf, bool IsAwaited = false);

/// <summary>Which members of one group can be counted on. It is slow in both directions, so that a poor link moves no power.</summary>
internal sealed class AbsenceTracker(Presence presence, DateTimeOffset started)
{
    /// <summary>A shorter outage, such as the renewal of a tunnel, changes nothing.</summary>
    public static readonly TimeSpan DropOutAfter = TimeSpan.FromSeconds(10);

    /// <summary>How long a member whose share was taken over stays online before it gets one again.</summary>
    public static readonly TimeSpan ReturnAfter = TimeSpan.FromSeconds(30);

    /// <summary>For a plant that is given set-points as they fall due, unless its registration says otherwise.</summary>
    public static readonly TimeSpan DefaultFallback = TimeSpan.FromSeconds(60);

    private Dictionary<Key, MemberRecord> _records = [];

    /// <param name="isOrder">A schedule has changed, so a member that is still awaited gets its new share.</param>
    /// <param name="hasShare">Whether the stored plan gives the member a share for now.</param>
    public Dictionary<Key, Absence> Take(
        IReadOnlyList<DeviceEntry> members,
        DateTimeOffset now,
        bool isOrder,
        Func<DeviceEntry, bool> hasShare
    )
    {
        var (records, absent) = (new Dictionary<Key, MemberRecord>(members.Count), new Dictionary<Key, Absence>());
        foreach (var entry in members)
        {
            var online = presence.IsOnline(entry);

            // After a restart the stored plan stands until the member shows up, since it may already do without it.
            var record = _records.TryGetValue(entry.Key, out var known)
                ? known
                : new(
                    online,
                    Times.Max(started, entry.Device.Created.Time),
                    online,
                    !online && hasShare(entry) ? new(now, IsAwaited: true) : null
                );
            record = isOrder && !record.WasOnline ? record with { Absence = null } : record;
            record = record.Online == online ? record : record with { Online = online, Since = now, WasOnline = true };
            records[entry.Key] = record = record with
            {
                Absence = online ? Returning(record, known.WasOnline, now) : Silent(entry, record, now),
            };
            if (record.Absence is { } absence)
            {
                absent[entry.Key] = absence;
            }
        }

        _records = records;
        return absent;
    }

    private static Absence? Returning(MemberRecord record, bool isReturn, DateTimeOffset now) =>
        isReturn && record.Absence is { HoldsAsOf: null } && now - record.Since < ReturnAfter ? record.Absence : null;

    private static Absence? Silent(DeviceEntry entry, MemberRecord record, DateTimeOffset now)
    {
        var (device, silence) = (entry.Device, now - record.Since);
        var polls = device.Link.Protocol == LinkProtocol.Sep2;

        // After its registration or our start, a client needs a polling period to show up.
        if (
            record.Absence is { HoldsAsOf: null }
            || silence < (polls && !record.WasOnline ? TimeSpan.FromSeconds(Rates.DefaultSeconds) : DropOutAfter)
        )
        {
            return record.Absence;
        }

        var contact = record.WasOnline && !polls ? record.Since : entry.LastSeen;
        return new(now - contact < FallbackOf(device) ? contact : null);
    }

    private static TimeSpan FallbackOf(Device device)
    {
        if (device.FallbackSeconds is { } seconds)
        {
            return TimeSpan.FromSeconds(seconds);
        }

        return device.Link.RunsAhead() ? TimeSpan.MaxValue : device.Link.RevertAfter() ?? DefaultFallback;
    }

    private readonly record struct MemberRecord(bool Online, DateTimeOffset Since, bool WasOnline, Absence? Absence);
}

using System.Collections.ObjectModel;

namespace Sep2.Fleet;

/// <summary>Writes that commit together or not at all, and the conditions under which they still make sense.</summary>
public sealed class Change(Requester requester, DateTimeOffset time)
{
    private readonly List<Write> _writes = [];
    private readonly List<Guard> _guards = [];
    private readonly List<ArchivedRecord> _archived = [];
    private readonly List<ArchivedRecord> _discarded = [];
    private readonly List<DeviceReading> _readings = [];
    private readonly List<DeviceSeen> _seen = [];

    public Requester Requester => requester;

    public string Actor => requester.Name;

    public Scope Scope => requester.Scope;

    public DateTimeOffset Time { get; } = time;

    public IReadOnlyList<Write> Writes => _writes;

    public IReadOnlyList<Guard> Guards => _guards;

    public IReadOnlyList<ArchivedRecord> Archived => _archived;

    public IReadOnlyList<ArchivedRecord> Discarded => _discarded;

    public IReadOnlyList<DeviceReading> Readings => _readings;

    public IReadOnlyList<DeviceSeen> Seen => _seen;

    /// <summary>How often the same decision has been refused before, because other changes got in its way.</summary>
    public int Refusals { get; internal init; }

    /// <summary>The store sets it as it numbers the change. It counts only if the commit then succeeds.</summary>
    public Stamp Stamp { get; set; }

    /// <summary>The ids of the devices that its readings and activity are about. <see cref="FleetWriter"/> fills them in.</summary>
    public IReadOnlyDictionary<Key, Id<Device>> DeviceIds { get; internal set; } =
        ReadOnlyDictionary<Key, Id<Device>>.Empty;

    internal bool IsEmpty => _writes.Count + _archived.Count + _discarded.Count + _readings.Count + _seen.Count == 0;

    internal bool HasTelemetry =>
        _readings.Count + _seen.Count > 0 || _archived.Exists(record => record.Lane() == Fleet.Lane.Telemetry);

    /// <summary>
    /// The telemetry lane checks no guards, so it takes only a change that at most requires records to exist. What a
    /// device sends while it is deleted is then stored as if it had come just before.
    /// </summary>
    public Lane Lane()
    {
        var lane =
            HasTelemetry && _writes.Count == 0 && _guards.TrueForAll(guard => guard is Guard.Exists)
                ? Fleet.Lane.Telemetry
                : Fleet.Lane.Routine;
        foreach (
            var record in _writes.Select(StoredRecord (write) => write.Record).Concat(_archived).Concat(_discarded)
        )
        {
            lane = (Lane)Math.Min((int)lane, (int)record.Lane());
        }

        return lane;
    }

    /// <summary>Stores a new record, or an edited copy of one, unless somebody else has written its path since.</summary>
    public void Put(LiveRecord record)
    {
        _guards.Add(new Guard.Version(record.Path(), record.Changed.Sequence));
        Overwrite(record);
    }

    /// <summary>Stores a record whatever its path holds.</summary>
    public void Overwrite(LiveRecord record) => _writes.Add(new(record, Deleted: false));

    public void Delete(LiveRecord record)
    {
        _guards.Add(new Guard.Version(record.Path(), record.Changed.Sequence));
        _writes.Add(new(record, Deleted: true));
    }

    /// <summary>Has one of its writes store another version of the same record.</summary>
    internal void Revise(int write, LiveRecord record) => _writes[write] = _writes[write] with { Record = record };

    /// <summary>A change to try a decision on. Nothing of it is stored unless it is adopted.</summary>
    internal Change Draft() => new(requester, Time);

    /// <summary>Appends a draft's guards, writes and archived records.</summary>
    internal void Adopt(Change draft)
    {
        _guards.AddRange(draft._guards);
        _writes.AddRange(draft._writes);
        foreach (var record in draft._archived)
        {
            _archived.Add(record is AuditEntry entry ? entry with { Index = _archived.Count } : record);
        }
    }

    public void Require(Guard guard) => _guards.Add(guard);

    public void RequireExisting(LiveRecord record) => _guards.Add(new Guard.Exists(record.Path()));

    public void Archive(ArchivedRecord record) => _archived.Add(record);

    /// <summary>Deletes a record from the archive.</summary>
    public void Discard(ArchivedRecord record) => _discarded.Add(record);

    public void Add(DeviceReading reading) => _readings.Add(reading);

    public void AddSeen(DeviceSeen seen) => _seen.Add(seen);

    public void Audit(AuditEntry entry) => _archived.Add(entry with { Actor = Actor, Index = _archived.Count });

    internal void ReviseAudit(Func<AuditEntry, AuditEntry> revise)
    {
        for (var index = 0; index < _archived.Count; index++)
        {
            if (_archived[index] is AuditEntry entry)
            {
                _archived[index] = revise(entry);
            }
        }
    }
}

public sealed record Write(LiveRecord Record, bool Deleted);

/// <summary>A change as it came back from the store's feed.</summary>
public sealed record Commit(Stamp Stamp, IReadOnlyList<Write> Writes, IReadOnlyList<ArchivedRecord> Archived)
{
    // Every index asks each commit, and most commits have nothing for it.
    private readonly Type[] _kinds = Writes switch
    {
        [] => [],
        [var only] => [only.Record.GetType()],
        _ => [.. Writes.Select(write => write.Record.GetType()).Distinct()],
    };

    public IReadOnlyList<Write> Writes { get; } = Writes;

    /// <summary>The records of one kind that it writes or deletes, in order.</summary>
    public IEnumerable<(T Record, bool Deleted)> WritesOf<T>()
        where T : LiveRecord =>
        Has<T>() ? Writes.Where(write => write.Record is T).Select(write => ((T)write.Record, write.Deleted)) : [];

    private bool Has<T>()
    {
        foreach (var kind in _kinds)
        {
            if (kind.IsAssignableTo(typeof(T)))
            {
                return true;
            }
        }

        return false;
    }
}

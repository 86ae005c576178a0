using System.Diagnostics.CodeAnalysis;

namespace Sep2.Links;

/// <summary>
/// The records of one device's link that are not on disk yet. They commit together, and stay here until the store
/// takes them. The outbox outlasts connections and changes of the link, and is thread-safe.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore whose wait handle is never used holds nothing to release."
)]
internal sealed class LinkOutbox(
    DeviceEntry entry,
    DeviceIndex deviceIndex,
    FleetWriter writer,
    IOwnership ownership,
    AuditWriter auditWriter,
    Action<LinkOutbox> askForRetry
)
{
    private readonly Lock _lock = new();
    private readonly SemaphoreSlim _commitTurn = new(1);
    private readonly Dictionary<string, WaitingPart> _parts = [];
    private readonly Dictionary<DeliverySlot, DeliveryReport> _deliveries = [];
    private readonly HashSet<string> _notes = [];
    private readonly List<WaitingAuditEntry> _audit = [];
    private volatile bool _hasFailed;

    /// <summary>Whether the last commit failed.</summary>
    public bool HasFailed => _hasFailed;

    /// <summary>Called when the store takes a commit after it has failed.</summary>
    public Action? OnRecovered { get; set; }

    /// <summary>What an earlier run or another node may have sent without a record. See <see cref="UnrecordedCommands"/>.</summary>
    public IReadOnlyList<ModeSet> MaybeSent { get; set; } = [];

    /// <summary>The newest of the device's parts that matches, whether it waits here or is on disk.</summary>
    public T? Newest<T>(Func<T, bool> matches)
        where T : DevicePart
    {
        lock (_lock)
        {
            var waiting = _parts.Values.Select(part => part.Record).OfType<T>().FirstOrDefault(matches);
            return waiting ?? entry.Parts<T>().FirstOrDefault(matches);
        }
    }

    /// <summary>Replaces what waits under the same path.</summary>
    public void Put(DevicePart part)
    {
        var path = part.Path();
        lock (_lock)
        {
            _parts[path] = new(part, StoredSequenceOf(path));
        }

        askForRetry(this);
    }

    // A delivery that flaps for as long as the store fails keeps only its first and last report of each state.
    public void Add(DeliveryReport report)
    {
        lock (_lock)
        {
            if (!_deliveries.TryAdd(new(report.Control, report.State, IsRepeat: false), report))
            {
                _deliveries[new(report.Control, report.State, IsRepeat: true)] = report;
            }
        }

        askForRetry(this);
    }

    public void Add(WaitingAuditEntry audit)
    {
        lock (_lock)
        {
            _audit.Add(audit);
        }

        askForRetry(this);
    }

    public void AddNote(string note)
    {
        lock (_lock)
        {
            if (_notes.Count < DeviceEntry.MaxNotes)
            {
                _notes.Add(note);
            }
        }

        askForRetry(this);
    }

    /// <summary>Commits all that waits. What the store does not take is tried again later.</summary>
    public async Task FlushAsync()
    {
        await _commitTurn.WaitAsync();
        try
        {
            if (TakeBatch() is { } batch)
            {
                await CommitAsync(batch);
            }
        }
        finally
        {
            _commitTurn.Release();
        }
    }

    private Batch? TakeBatch()
    {
        lock (_lock)
        {
            if (_parts.Count + _deliveries.Count + _notes.Count + _audit.Count == 0 && !_hasFailed)
            {
                return null;
            }

            var batch = new Batch([.. _parts], [.. _deliveries], [.. _notes], [.. _audit]);
            _audit.Clear();
            return batch;
        }
    }

    private async Task CommitAsync(Batch batch)
    {
        try
        {
            await writer.CommitAsync(AuditTrail.Server, change => Fill(change, batch));
        }
        catch (Exception failure) when (failure is StoreException or FleetException)
        {
            // Audit entries pile up for as long as the store fails, so they go to the queue that bounds them.
            batch.Audit.ForEach(audit => auditWriter.Add(audit.Delayed()));
            _hasFailed = true;
            askForRetry(this);
            return;
        }

        Remove(batch);
        if (_hasFailed)
        {
            _hasFailed = false;
            OnRecovered?.Invoke();
        }
    }

    private void Fill(Change change, Batch batch)
    {
        if (deviceIndex.Find(entry.Key) is not null)
        {
            change.RequireExisting(entry.Device);
            foreach (var (path, part) in batch.Parts)
            {
                if (!IsOvertaken(path, part))
                {
                    change.Overwrite(part.Record);
                }
            }

            batch.Deliveries.ForEach(delivery => change.Archive(delivery.Value));
            entry.Note(change, batch.Notes);
        }

        batch.Audit.ForEach(audit => change.Audit(audit.Entry));
    }

    // A node that has taken the link over meanwhile knows better.
    private bool IsOvertaken(string path, WaitingPart part) =>
        _hasFailed && StoredSequenceOf(path) != part.Replaces && !ownership.OwnsLink(entry.Device.Link.Place());

    private long StoredSequenceOf(string path) =>
        entry.Parts<DevicePart>().FirstOrDefault(part => part.Path() == path)?.Changed.Sequence ?? 0;

    // What was replaced while the commit ran stays for the next one.
    private void Remove(Batch batch)
    {
        lock (_lock)
        {
            foreach (var (path, part) in batch.Parts)
            {
                if (ReferenceEquals(_parts[path], part))
                {
                    _parts.Remove(path);
                }
            }

            foreach (var (slot, report) in batch.Deliveries)
            {
                if (ReferenceEquals(_deliveries[slot], report))
                {
                    _deliveries.Remove(slot);
                }
            }

            _notes.ExceptWith(batch.Notes);
        }
    }

    /// <param name="Replaces">The sequence of the stored record that it follows, or 0.</param>
    private sealed record WaitingPart(DevicePart Record, long Replaces);

    private readonly record struct DeliverySlot(Key Control, DeliveryState State, bool IsRepeat);

    private sealed record Batch(
        List<KeyValuePair<string, WaitingPart>> Parts,
        List<KeyValuePair<DeliverySlot, DeliveryReport>> Deliveries,
        List<string> Notes,
        List<WaitingAuditEntry> Audit
    );
}

namespace Sep2.Fleet;

/// <summary>An audit entry that is not on disk yet.</summary>
/// <param name="Time">When the event happened.</param>
public sealed record WaitingAuditEntry(string Actor, AuditEntry Entry, DateTimeOffset Time)
{
    /// <summary>An entry's own time is that of its commit, so one that the store delayed gives the true time in its text.</summary>
    public WaitingAuditEntry Delayed() =>
        IsDelayed
            ? this
            : this with
            {
                Entry = Entry with { Detail = $"{Entry.Detail} (happened at {Time.Rfc3339()}, stored late)" },
                IsDelayed = true,
            };

    private bool IsDelayed { get; init; }
}

/// <summary>
/// Stores the audit entries of events that cannot be undone, such as a connection or a command that has left.
/// Entries that the store does not take are kept in order, and tried again each second.
/// </summary>
/// <param name="capacity">Further entries are dropped and counted, so that a full disk cannot exhaust memory.</param>
public sealed class AuditWriter(FleetWriter writer, TimeProvider clock, int capacity = AuditWriter.DefaultCapacity)
{
    public const int DefaultCapacity = 200_000;

    private const int EntriesPerCommit = 1000;

    private static readonly TimeSpan RetryPeriod = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly Queue<WaitingAuditEntry> _waiting = new();
    private readonly Wake _wake = new();
    private long _dropped;

    // How many entries at the head of the queue have waited through a failed commit.
    private int _delayed;

    /// <summary>Raised when entries begin to be dropped. The audit trail gets their number as <c>audit.overflow</c>.</summary>
    public event Action? Overflowed;

    /// <summary>How many entries are not on disk, with those that were dropped and are not yet counted there.</summary>
    public long Unstored
    {
        get
        {
            lock (_lock)
            {
                return _waiting.Count + _dropped;
            }
        }
    }

    /// <summary>Queues an entry of the server's own, and returns at once.</summary>
    public void Add(AuditEntry entry) => Add(new WaitingAuditEntry(AuditTrail.Server, entry, clock.GetUtcNow()));

    public void Add(WaitingAuditEntry entry)
    {
        var isFirstDropped = false;
        lock (_lock)
        {
            if (_waiting.Count < capacity)
            {
                _waiting.Enqueue(entry);
            }
            else
            {
                _dropped++;
                isFirstDropped = _dropped == 1;
            }
        }

        if (isFirstDropped)
        {
            Overflowed?.Invoke();
        }

        _wake.Set();
    }

    /// <summary>Completes once the entry is on disk, or is queued because the store did not take it or an earlier one.</summary>
    public async Task WriteAsync(string actor, AuditEntry entry)
    {
        var time = clock.GetUtcNow();

        // An entry must not overtake those that the store has refused, or an alarm could be cleared before it is raised.
        if (Volatile.Read(ref _delayed) > 0)
        {
            Add(new WaitingAuditEntry(actor, entry, time).Delayed());
        }
        else if (!await TryCommitAsync(actor, [entry]))
        {
            lock (_lock)
            {
                Add(new WaitingAuditEntry(actor, entry, time));
                _delayed = _waiting.Count;
            }
        }
    }

    /// <summary>Stores what is queued until it is stopped, and then makes a last attempt. Run it once.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        using var timer = clock.CreateTimer(_ => _wake.Set(), null, RetryPeriod, RetryPeriod);
        using var stopping = stop.Register(_wake.Set);
        var isLastAttempt = false;
        while (!isLastAttempt)
        {
            await _wake.WaitAsync(CancellationToken.None);
            isLastAttempt = stop.IsCancellationRequested;
            if (await TryStoreEntriesAsync())
            {
                await StoreOverflowAsync();
            }
        }
    }

    private async Task<bool> TryStoreEntriesAsync()
    {
        while (NextBatch() is [var first, ..] batch)
        {
            var isStored = await TryCommitAsync(first.Actor, batch.ConvertAll(waiting => waiting.Entry));
            lock (_lock)
            {
                if (!isStored)
                {
                    _delayed = _waiting.Count;
                    return false;
                }

                batch.ForEach(_ => _waiting.Dequeue());
                _delayed = Math.Max(0, _delayed - batch.Count);
            }
        }

        return true;
    }

    // A commit has one actor, so a batch ends where the actor changes.
    private List<WaitingAuditEntry> NextBatch()
    {
        lock (_lock)
        {
            return
            [
                .. _waiting
                    .Take(EntriesPerCommit)
                    .TakeWhile(waiting => waiting.Actor == _waiting.Peek().Actor)
                    .Select((waiting, index) => index < _delayed ? waiting.Delayed() : waiting),
            ];
        }
    }

    private async Task StoreOverflowAsync()
    {
        long dropped;
        lock (_lock)
        {
            dropped = _dropped;
        }

        if (dropped == 0)
        {
            return;
        }

        var detail = $"{dropped} entries are missing, because {capacity} were already waiting for the store";
        if (await TryCommitAsync(AuditTrail.Server, [new("audit.overflow", detail)]))
        {
            lock (_lock)
            {
                _dropped -= dropped;
            }
        }
    }

    private async Task<bool> TryCommitAsync(string actor, List<AuditEntry> entries)
    {
        try
        {
            await writer.CommitAsync(actor, change => entries.ForEach(change.Audit));
            return true;
        }
        catch (StoreException)
        {
            return false;
        }
    }
}

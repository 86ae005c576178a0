namespace Sep2.Fleet;

/// <summary>Follows the summaries of all nodes' telemetry, and so keeps presence and the latest readings in memory.</summary>
public sealed class SummaryFollower(
    IActivityLog log,
    IFleetStore store,
    StoreFeed feed,
    DeviceIndex deviceIndex,
    LatestReadings latest,
    LateReadings late,
    Checkpoints checkpoints,
    TimeProvider clock
) : IDisposable
{
    private static readonly TimeSpan CheckpointEvery = TimeSpan.FromHours(1);
    private static readonly TimeSpan LargestSetback = TimeSpan.FromHours(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim _turn = new(1);
    private volatile LogPosition? _position;
    private long _roundsBegun;
    private long _lastWholeRound;
    private long _items;
    private (long Batch, long Items, long Loads) _atCheckpoint;

    /// <summary>Raised for a device that has posted to another node. Handlers neither block nor throw.</summary>
    public event Action<Key>? PostedElsewhere;

    /// <summary>Memory holds all up to here.</summary>
    internal LogPosition Position => _position!;

    /// <summary>Takes in all that was acknowledged before the call. The first call loads the checkpoint.</summary>
    /// <exception cref="StoreException">The store cannot be read.</exception>
    public async Task CatchUpAsync()
    {
        var begunBefore = Volatile.Read(ref _roundsBegun);
        await _turn.WaitAsync();
        try
        {
            // Callers that have waited together share one round.
            if (_lastWholeRound <= begunBefore)
            {
                var round = Interlocked.Increment(ref _roundsBegun);
                await FollowAsync();
                _lastWholeRound = round;
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>The same, but it gives up after a second, and never throws.</summary>
    public async Task TryCatchUpAsync()
    {
        try
        {
            // It waits on the database, whose time no injected clock governs.
            await CatchUpAsync().WaitAsync(Patience, TimeProvider.System);
        }
        catch (Exception failure) when (failure is StoreException or TimeoutException)
        {
            // What memory holds goes stale by itself, and the store reports its own faults.
        }
    }

    /// <summary>Takes note of the stored checkpoint, and writes a newer one if that is due.</summary>
    /// <param name="mayWrite">Whether this is the node that writes them.</param>
    public async Task KeepCheckpointAsync(bool mayWrite, CancellationToken cancel)
    {
        await CatchUpAsync();
        var stored = await checkpoints.FindAsync();
        if (stored is not null)
        {
            await AdoptAsync(stored.Position);
        }

        if (mayWrite && IsDue(stored))
        {
            await WriteCheckpointAsync(cancel);
        }
    }

    /// <summary>Stores all that memory holds. One caller at a time.</summary>
    public async Task WriteCheckpointAsync(CancellationToken cancel)
    {
        var (position, items, loads) = (Position, Volatile.Read(ref _items), latest.Loads);
        await checkpoints.WriteAsync(position, cancel);
        _atCheckpoint = (position.Cursor.Batch, items, loads);
        late.ForgetUpTo(position.Cursor.Batch);
    }

    public void Dispose() => _turn.Dispose();

    // A start reads the checkpoint and the summaries since, which should take about as long as each other.
    private bool IsDue(Checkpoint? stored) =>
        stored is null
        || stored.Position.SinceBatch < Position.SinceBatch
        || (
            stored.Position.Cursor != Position.Cursor
            && (clock.GetUtcNow() - stored.Written).Duration() >= CheckpointEvery
        )
        || Volatile.Read(ref _items) - _atCheckpoint.Items >= 200_000 + (10L * deviceIndex.Count)
        || latest.Loads - _atCheckpoint.Loads >= 1000;

    private async Task AdoptAsync(LogPosition stored)
    {
        await _turn.WaitAsync();
        _position = Position with { SinceBatch = Math.Max(Position.SinceBatch, stored.SinceBatch) };
        _turn.Release();
        late.ForgetUpTo(stored.Cursor.Batch);
        if (stored.Cursor.Batch > _atCheckpoint.Batch)
        {
            _atCheckpoint = (stored.Cursor.Batch, Volatile.Read(ref _items), _atCheckpoint.Loads);
        }
    }

    private async Task FollowAsync()
    {
        if (_position is null && await checkpoints.FindAsync() is { } checkpoint)
        {
            await checkpoints.LoadAsync(checkpoint);
            (_position, _atCheckpoint.Batch) = (checkpoint.Position, checkpoint.Position.Cursor.Batch);
        }

        if (_position is null)
        {
            await BeginAtEndAsync();
        }

        try
        {
            var isMore = true;
            while (isMore)
            {
                var page = await log.ReadSummariesAsync(Position.Cursor);

                // This node's own readings have come before, so an older value may just have replaced its correction.
                isMore = await TakeAsync(page) || page.HasMore;
            }
        }
        catch (ExpiredCursorException)
        {
            await BeginAtEndAsync();
        }
    }

    // Nothing is known of what came before, so the devices that exist by now are loaded from their readings.
    private async Task BeginAtEndAsync()
    {
        var end = await log.FindEndAsync();
        await store.CatchUpAsync();
        if (store.StaleReason is { } reason)
        {
            throw new StoreException(reason);
        }

        latest.ForgetAll();
        latest.FollowedSince = feed.Sequence;
        _position = new(end, clock.GetUtcNow(), end.Batch);
        await checkpoints.TryBeginAsync(Position);
    }

    /// <returns>Whether a present value was replaced by another for the same time.</returns>
    private async Task<bool> TakeAsync(SummaryPage page)
    {
        var others = page.Summaries.Where(summary => summary.Node != log.Node).ToList();
        if (others.SelectMany(ContactsIn).Any(seen => deviceIndex.Find(seen.Device) is null))
        {
            await store.CatchUpAsync();
        }

        var (position, isReplaced) = (Position with { Cursor = page.Next }, false);
        foreach (var summary in page.Summaries)
        {
            position = After(position, summary.Time);
            isReplaced |= Take(summary, position);
        }

        foreach (var device in others.SelectMany(summary => summary.Posted))
        {
            latest.ForgetOtherQuantities(device);
            PostedElsewhere?.Invoke(device);
        }

        _position = position;
        return isReplaced;
    }

    private bool Take(TelemetrySummary summary, LogPosition position)
    {
        foreach (var (device, time) in ContactsIn(summary))
        {
            deviceIndex.Find(device)?.TakeStoredContact(time);
        }

        var lateUntil = position.Time - HistoryGrid.LateAfter;
        foreach (var (device, _, reading) in summary.Readings.Where(found => found.Reading.Time <= lateUntil))
        {
            late.Note(device, reading.Time.UtcTicks, position.Cursor.Batch);
        }

        Interlocked.Add(ref _items, summary.Readings.Count + summary.Seen.Count + 1);
        return latest.Take(summary.Readings, summary.Time);
    }

    private static IEnumerable<DeviceSeen> ContactsIn(TelemetrySummary summary) =>
        summary.Posted.Select(device => new DeviceSeen(device, summary.Time)).Concat(summary.Seen);

    // After a clock that was far ahead has been put right, every reading would otherwise be late until that time.
    private static LogPosition After(LogPosition position, DateTimeOffset arrival)
    {
        if (arrival < position.Time - LargestSetback)
        {
            return position with { Time = arrival, SinceBatch = position.Cursor.Batch };
        }

        return arrival > position.Time ? position with { Time = arrival } : position;
    }
}

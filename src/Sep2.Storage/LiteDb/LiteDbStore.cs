namespace Sep2.Storage;

/// <summary>The store in one folder. Both lanes write to one file, in short turns of which orders get the next.</summary>
public sealed class LiteDbStore : IFleetStore, IEngine
{
    public const string FileName = "fleet.db";

    private readonly IDisposable _owned;
    private readonly LiteDbTurns _turns;
    private readonly Lanes _lanes;
    private readonly LiteDbReads _reads;
    private Action<Commit>? _follower;

    /// <exception cref="StoreException">The store is locked, damaged or from a newer release.</exception>
    public LiteDbStore(string folder)
        : this(folder, Disk.Real, TimeProvider.System) { }

    /// <inheritdoc cref="LiteDbStore(string)"/>
    /// <param name="isServing">False while the server starts.</param>
    public LiteDbStore(string folder, Func<bool> isServing)
        : this(folder, Disk.Real, TimeProvider.System, isServing: isServing) { }

    internal LiteDbStore(
        string folder,
        IDisk disk,
        TimeProvider clock,
        long checkpointAtBytes = 8 << 20,
        int foldAtEntries = Journal.MinEntries,
        long sweepAtBytes = PackedTables.SweepAtBytes,
        Func<bool>? isServing = null
    )
    {
        var path = PathIn(folder);
        _owned = Opening(path, () =>
            StoreLocks.Own(Path.Combine(Directory.CreateDirectory(folder).FullName, FileName))
        );
        try
        {
            _turns = new(
                path,
                logLimit => new(disk, path, write: true, logLimit, foldAtEntries, sweepAtBytes),
                clock,
                checkpointAtBytes,
                isServing ?? (() => true)
            );
        }
        catch
        {
            _owned.Dispose();
            throw;
        }

        _lanes = new(this, _turns.Turns, _turns.TidyWhileBehind);
        _reads = new(_turns, _lanes.Large);
        Activity = new ActivityLog(_reads, this, Key.New());

        _lanes.Large.Resume();
    }

    public string? Fault => _turns.Fault;

    public string? StaleReason => null;

    public IActivityLog Activity { get; }

    internal LargeChanges Large => _lanes.Large;

    public void Follow(Action<Commit> follower)
    {
        follower(
            _turns.Load(engine => new Commit(
                new(engine.Head.Sequence, default),
                [.. engine.Records().Select(record => new Write(record, Deleted: false))],
                []
            ))
        );
        _follower = follower;
    }

    public Task<bool> TryCommitAsync(Change change) => _lanes.TryCommitAsync(change);

    public ValueTask CatchUpAsync() => default;

    public Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query) => _reads.ReadArchiveAsync(query);

    public Task<int> CountArchiveAsync(ArchiveQuery query) => _reads.CountArchiveAsync(query);

    public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) => _reads.FindArchivedAsync(pathOrAlias);

    public Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit) =>
        _reads.ReadSeriesAsync(device, series, window, limit);

    public Task<IReadOnlyList<DeviceReading>> ReadWindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    ) => _reads.ReadWindowAsync(devices, window, isWanted);

    public Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device) =>
        _turns.ReadAsync(engine => engine.Readings.Latest(device));

    public async Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel)
    {
        // The stretch that is being folded, and then the one that is filling.
        await InStepsAsync((engine, _) => (engine.Fold() ? "" : null, 0), cancel);
        await InStepsAsync((engine, _) => (engine.Fold() ? "" : null, 0), cancel);
        await InStepsAsync((engine, from) => engine.Transact(() => engine.Readings.MoveFormat1(from)), cancel);
        return new(
            await InStepsAsync((engine, from) => engine.Transact(() => engine.Readings.RollUp(from, expiry)), cancel),
            await InStepsAsync(
                (engine, from) => engine.Transact(() => engine.Readings.ExpireIntervals(from, expiry.IntervalsBefore)),
                cancel
            ),
            await InStepsAsync(
                (engine, from) => engine.Transact(() => engine.ExpireDocuments(from, expiry.RawBefore)),
                cancel
            )
        );
    }

    public async ValueTask DisposeAsync()
    {
        if (await _lanes.StopAsync())
        {
            _turns.Dispose();
            _owned.Dispose();
        }
    }

    T IEngine.Transact<T>(Func<Transaction, T> work)
    {
        var (result, stored) = _turns.Write(engine => engine.TransactOrdered(work, Activity.Node));
        try
        {
            foreach (var (_, commit) in stored)
            {
                _lanes.Large.Follow(commit);
                _follower?.Invoke(commit);
            }

            return result;
        }
        catch (Exception cause)
        {
            throw _turns.Halt(
                $"Memory could not follow the store: {cause.Message.TrimEnd('.')}. Restart the server.",
                cause
            );
        }
    }

    void IEngine.StoreTelemetry(List<Change> changes) =>
        _turns.Turns.Run(() =>
            _turns.Write(engine =>
            {
                engine.StoreTelemetry(changes, Activity.Node);
                return true;
            })
        );

    internal static string PathIn(string folder) => Path.GetFullPath(Path.Combine(folder, FileName));

    internal static T Opening<T>(string path, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception cause) when (cause is not (StoreException or OperationCanceledException))
        {
            var remedy = cause is UnauthorizedAccessException or IOException
                ? "Check the --data folder, its permissions and the free space."
                : "It is damaged, or is not a store; restore a backup into an empty folder.";
            throw new StoreException(
                $"The store {path} cannot be opened: {cause.Message.TrimEnd('.')}. {remedy}",
                cause
            );
        }
    }

    private async Task<long> InStepsAsync(
        Func<LiteDbEngine, string, (string? Next, int Count)> step,
        CancellationToken cancel
    )
    {
        var total = 0L;
        for (var from = ""; from is not null; )
        {
            cancel.ThrowIfCancellationRequested();
            var start = from;
            (from, var count) = await _turns.WriteAsync(engine => step(engine, start));
            total += count;
        }

        return total;
    }
}

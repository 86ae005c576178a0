namespace Sep2.Storage;

/// <summary>
/// The store in one folder. After a failed write it takes no more until it has opened its files again as they were at
/// the last sync, which it tries every few seconds.
/// </summary>
public sealed class LiteDbStore : IFleetStore
{
    public const string FileName = "fleet.db";

    internal static readonly TimeSpan RecoveryPause = TimeSpan.FromSeconds(5);

    // Reads take turns with the writer, so that nobody reads what is not synced yet.
    private readonly SemaphoreSlim _turn = new(1);
    private readonly IDisk _disk;
    private readonly long _checkpointAtBytes;
    private readonly int _foldAtEntries;
    private readonly string _path;
    private readonly IDisposable _owned;
    private readonly ITimer _recovery;
    private readonly BatchWriter _writer;
    private LiteDbEngine _engine;
    private Action<Commit>? _follower;
    private long? _recoverTo;
    private volatile string? _fault;

    /// <exception cref="StoreException">The store is locked, damaged or from a newer release.</exception>
    public LiteDbStore(string folder)
        : this(folder, Disk.Real, TimeProvider.System) { }

    internal LiteDbStore(
        string folder,
        IDisk disk,
        TimeProvider clock,
        long checkpointAtBytes = 16 << 20,
        int foldAtEntries = Journal.MinEntries
    )
    {
        (_path, _disk, _checkpointAtBytes, _foldAtEntries) = (PathIn(folder), disk, checkpointAtBytes, foldAtEntries);
        _owned = Opening(_path, () =>
            StoreLocks.Own(Path.Combine(Directory.CreateDirectory(folder).FullName, FileName))
        );
        try
        {
            _engine = Opening(_path, () => new LiteDbEngine(disk, _path, write: true, foldAtEntries: foldAtEntries));
        }
        catch
        {
            _owned.Dispose();
            throw;
        }

        _recovery = clock.CreateTimer(_ => Recover(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _writer = new(Commit, () => Tidy(_checkpointAtBytes));

        // After a failed sync the log may be in the system's cache alone, and no later sync would write it.
        Tidy(0);
    }

    public string? Fault => _fault;

    public string? StaleReason => null;

    public void Follow(Action<Commit> follower)
    {
        var records = Opening(_path, () =>
            _engine.Records().Select(record => new Write(record, Deleted: false)).ToList()
        );
        follower(new(new(_engine.Head.Sequence, default), records, [], []));
        _follower = follower;
    }

    public Task<bool> TryCommitAsync(Change change) => _writer.TryCommitAsync(change);

    public ValueTask CatchUpAsync() => default;

    public Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query) =>
        ReadAsync<IReadOnlyList<ArchivedRecord>>(() =>
            [.. _engine.Archived(query).Select(StoreFormat.Decode<ArchivedRecord>)]
        );

    public Task<int> CountArchiveAsync(ArchiveQuery query) => ReadAsync(() => _engine.Archived(query).Count());

    public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) =>
        ReadAsync(() => _engine.FindArchived(pathOrAlias));

    public Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit) =>
        ReadAsync(() => _engine.Readings.Read(device, series, window, limit));

    public Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device) =>
        ReadAsync(() => _engine.Readings.Latest(device));

    public async Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel)
    {
        // The stretch that is being folded, and then the one that is filling.
        await SweepAsync(_ => (_engine.Fold() ? "" : null, 0), cancel);
        await SweepAsync(_ => (_engine.Fold() ? "" : null, 0), cancel);
        return new(
            await SweepAsync(from => _engine.Transact(() => _engine.Readings.RollUp(from, expiry)), cancel),
            await SweepAsync(
                from => _engine.Transact(() => _engine.Readings.ExpireIntervals(from, expiry.IntervalsBefore)),
                cancel
            ),
            await SweepAsync(from => _engine.Transact(() => _engine.ExpireDocuments(from, expiry.RawBefore)), cancel)
        );
    }

    public async ValueTask DisposeAsync()
    {
        if (await _writer.StopAsync())
        {
            Tidy(0);
            await _turn.WaitAsync();
            (_fault, _recoverTo) = ("The store is closed.", null);
            _recovery.Dispose();
            _engine.Dispose();
            _owned.Dispose();
            _turn.Release();
        }
    }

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

    private async Task<T> ReadAsync<T>(Func<T> read)
    {
        await _turn.WaitAsync();
        try
        {
            return _fault is null ? read() : throw new StoreException(_fault);
        }
        catch (Exception cause) when (cause is IOException or InvalidDataException)
        {
            // LiteDB closes itself after such a failure.
            throw Fail(cause);
        }
        finally
        {
            _turn.Release();
        }
    }

    private List<Commit?> Commit(List<Change> changes)
    {
        _turn.Wait();
        return Writing(() =>
        {
            var commits = _engine.Commit(changes);
            try
            {
                commits.OfType<Commit>().ToList().ForEach(commit => _follower?.Invoke(commit));
                return commits;
            }
            catch (Exception cause)
            {
                throw new StoreException(
                    _fault = $"Memory could not follow the store: {cause.Message.TrimEnd('.')}. Restart the server.",
                    cause
                );
            }
        });
    }

    // In short steps, between which waiting changes get their turn.
    private async Task<long> SweepAsync(Func<string, (string? Next, int Count)> step, CancellationToken cancel)
    {
        var total = 0L;
        for (var from = ""; from is not null; Tidy(_checkpointAtBytes))
        {
            await Task.Yield();
            await _turn.WaitAsync(cancel);
            var start = from;
            (from, var count) = Writing(() => step(start));
            total += count;
        }

        return total;
    }

    /// <returns>Whether the journal has more to fold.</returns>
    private bool Tidy(long checkpointAtBytes)
    {
        try
        {
            _turn.Wait();
            return Writing(() =>
            {
                // The checkpoint comes first, since it frees the disk that a fold may need.
                using (var unpinned = _engine.Log.Length >= checkpointAtBytes ? StoreLocks.TryUnpinned(_path) : null)
                {
                    if (unpinned is not null)
                    {
                        _engine.Checkpoint();
                    }
                }

                return _engine.Journal.IsDue && _engine.Fold();
            });
        }
        catch (StoreException)
        {
            // Nothing is lost, and Fault has the cause.
            return false;
        }
    }

    /// <summary>The caller has taken the turn, and this gives it back.</summary>
    private T Writing<T>(Func<T> write)
    {
        try
        {
            return _fault is null ? write() : throw new StoreException(_fault);
        }
        catch (Exception cause) when (cause is not StoreException)
        {
            throw Fail(cause);
        }
        finally
        {
            _turn.Release();
        }
    }

    private StoreException Fail(Exception cause)
    {
        _fault =
            $"The store failed and takes no writes: {cause.Message.TrimEnd('.')}. It goes on by itself once the cause is mended.";
        _recoverTo ??= _engine.Log.Synced;
        _recovery.Change(RecoveryPause, Timeout.InfiniteTimeSpan);
        return new(_fault, cause);
    }

    // What was never synced was never acknowledged or fed to memory, so it is dropped.
    private void Recover()
    {
        _turn.Wait();
        try
        {
            if (_recoverTo is { } synced)
            {
                using var unpinned = StoreLocks.TryUnpinned(_path) ?? throw new IOException("A backup is reading it");
                _engine.Dispose();
                _engine = new(_disk, _path, write: true, synced, _foldAtEntries);
                (_fault, _recoverTo) = (null, null);
            }
        }
        catch (Exception cause)
        {
            Fail(cause);
        }
        finally
        {
            _turn.Release();
        }
    }
}

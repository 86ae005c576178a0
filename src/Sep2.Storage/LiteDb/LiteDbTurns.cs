namespace Sep2.Storage;

/// <summary>
/// Lets writers and readers take turns at the one LiteDB engine, so that nobody reads what is not synced yet. After a failed
/// write it takes no more until it has opened the files again as they were at the last sync, which it tries every few seconds.
/// </summary>
internal sealed class LiteDbTurns : IDisposable
{
    public static readonly TimeSpan RecoveryPause = TimeSpan.FromSeconds(5);

    private const int StepsWhileBehind = 6;

    private readonly string _path;
    private readonly Func<long, LiteDbEngine> _open;
    private readonly Func<bool> _isServing;
    private readonly long _checkpointAtBytes;
    private readonly ITimer _recovery;
    private LiteDbEngine _engine;
    private long? _recoverTo;
    private bool _isTidyQueued;
    private volatile string? _fault;

    /// <param name="open">Opens the files, with only so many pages of the log.</param>
    /// <param name="isServing">Tidying waits for that, since it would take a core and most turns from a start.</param>
    public LiteDbTurns(
        string path,
        Func<long, LiteDbEngine> open,
        TimeProvider clock,
        long checkpointAtBytes,
        Func<bool> isServing
    )
    {
        _isServing = isServing;
        _path = path;
        _open = open;
        _checkpointAtBytes = checkpointAtBytes;
        _engine = LiteDbStore.Opening(path, () => open(long.MaxValue));
        Turns = new();
        _recovery = clock.CreateTimer(
            _ => Turns.Run(Recover),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );

        // After a failed sync the log may be in the system's cache alone, and no later sync would write it.
        Turns.Run(() => Tidy(0));
        _ = WriteAsync(engine =>
        {
            engine.DeleteAbandonedPages();
            return true;
        });
    }

    public Turns Turns { get; }

    public string? Fault => _fault;

    /// <summary>For the start, when a failure means that the store cannot be opened.</summary>
    public T Load<T>(Func<LiteDbEngine, T> read) => Turns.Run(() => LiteDbStore.Opening(_path, () => read(_engine)));

    public Task<T> ReadAsync<T>(Func<LiteDbEngine, T> read) =>
        Turns.ReadAsync(() =>
        {
            try
            {
                return _fault is null ? read(_engine) : throw new StoreException(_fault);
            }
            catch (Exception cause) when (cause is IOException or InvalidDataException)
            {
                // LiteDB closes itself after such a failure.
                throw Fail(cause);
            }
        });

    public Task<T> WriteAsync<T>(Func<LiteDbEngine, T> write) => Turns.QueueAsync(() => Write(write));

    /// <summary>The caller has the turn. Whatever tidying the write makes due follows in turns of its own.</summary>
    public T Write<T>(Func<LiteDbEngine, T> write)
    {
        var result = Guarded(write);
        if (!_isTidyQueued && _isServing() && (_engine.Log.Length >= _checkpointAtBytes || _engine.IsTidyingDue))
        {
            QueueTidy();
        }

        return result;
    }

    /// <summary>Slows the telemetry lane down while it writes faster than its writes are tidied away.</summary>
    public void TidyWhileBehind()
    {
        while (Turns.Run(() => _fault is null && _engine.IsBehind && Tidy(_checkpointAtBytes)))
        {
            // Each step is a turn of its own.
        }
    }

    /// <summary>Ends all use of the store, for a cause that no recovery mends.</summary>
    public StoreException Halt(string fault, Exception cause)
    {
        _fault = fault;
        return new(fault, cause);
    }

    public void Dispose() =>
        Turns.Run(() =>
        {
            Tidy(0);
            _fault = "The store is closed.";
            _recoverTo = null;
            _recovery.Dispose();
            _engine.Dispose();
            return true;
        });

    private void QueueTidy()
    {
        _isTidyQueued = true;
        _ = Turns.QueueAsync(() =>
        {
            _isTidyQueued = false;
            var hasMore = Tidy(_checkpointAtBytes);

            // Keeping the turn for a while slows down whatever else writes too fast.
            for (
                var steps = 1;
                steps < StepsWhileBehind && hasMore && _engine.IsBehind && !Turns.IsOrderWaiting();
                steps++
            )
            {
                hasMore = Tidy(_checkpointAtBytes);
            }

            if (hasMore)
            {
                QueueTidy();
            }

            return true;
        });
    }

    /// <returns>Whether more is due.</returns>
    private bool Tidy(long checkpointAtBytes)
    {
        try
        {
            return Guarded(engine =>
            {
                // The checkpoint comes first, since it frees the disk that a fold may need.
                using (var unpinned = engine.Log.Length >= checkpointAtBytes ? StoreLocks.TryUnpinned(_path) : null)
                {
                    if (unpinned is not null)
                    {
                        engine.Checkpoint();
                    }
                }

                engine.TidySome();
                return engine.IsTidyingDue;
            });
        }
        catch (StoreException)
        {
            // Nothing is lost, and Fault has the cause.
            return false;
        }
    }

    private T Guarded<T>(Func<LiteDbEngine, T> write)
    {
        try
        {
            return _fault is null ? write(_engine) : throw new StoreException(_fault);
        }
        catch (Exception cause) when (cause is not StoreException)
        {
            throw Fail(cause);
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
    private bool Recover()
    {
        try
        {
            if (_recoverTo is { } synced)
            {
                using var unpinned = StoreLocks.TryUnpinned(_path) ?? throw new IOException("A backup is reading it");
                _engine.Dispose();
                _engine = _open(synced);
                _fault = null;
                _recoverTo = null;
            }
        }
        catch (Exception cause)
        {
            Fail(cause);
        }

        return _fault is null;
    }
}

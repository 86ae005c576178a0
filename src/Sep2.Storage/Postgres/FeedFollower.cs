using Npgsql;

namespace Sep2.Storage;

/// <summary>Reads the feed when another node says that there is news, and each second in case that word was lost.</summary>
internal sealed class FeedFollower : IAsyncDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ListenerCheck = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _stop = new();
    private readonly AutoResetEvent _wake = new(false);
    private readonly Database _database;
    private readonly Feed _feed;
    private readonly Task _running;
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource _nextSuccess = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? _fault;
    private int _callers;

    // It is kept, because a wait for the pool behind slow reads would count as a fault and stop all writes.
    private NpgsqlConnection? _connection;

    public FeedFollower(Database database, Feed feed, Key node)
    {
        (_database, _feed) = (database, feed);
        _running = Task.WhenAll(
            Task.Factory.StartNew(
                Follow,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            ),
            ListenAsync(node.ToString())
        );
    }

    /// <summary>Why the last read failed, or null.</summary>
    public string? Fault => _fault;

    /// <summary>Completes after a read that began after the call. Any number of callers share one.</summary>
    public Task ReadSoonAsync()
    {
        var next = Volatile.Read(ref _next);
        Interlocked.Increment(ref _callers);
        _wake.Set();
        return next.Task;
    }

    /// <summary>Completes once a read that began after the call has succeeded, however long the database is away.</summary>
    public Task ConfirmAsync()
    {
        var next = Volatile.Read(ref _nextSuccess);
        _wake.Set();
        return next.Task;
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        _wake.Set();
        await _running;
        _connection?.Dispose();
        _stop.Dispose();
        _wake.Dispose();
    }

    private void Follow()
    {
        TaskCompletionSource? unconfirmed = null;
        while (!_stop.IsCancellationRequested)
        {
            var waiting = Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously));
            unconfirmed ??= Interlocked.Exchange(
                ref _nextSuccess,
                new(TaskCreationOptions.RunContinuationsAsynchronously)
            );
            var callers = Interlocked.Exchange(ref _callers, 0);
            _fault = TryRead() is not null ? TryRead() : null;
            if (_fault is null)
            {
                unconfirmed.SetResult();
                unconfirmed = null;
            }

            waiting.SetResult();

            // Every write of a device asks for a read, so a fleet would keep this thread and a backend busy. A lone client never waits.
            if (callers > 1)
            {
                Thread.Sleep(Gathering);
            }

            _wake.WaitOne(Period);
        }
    }

    private string? TryRead()
    {
        try
        {
            _feed.CatchUp(_connection ??= _database.Source.OpenConnection());
            return null;
        }
        catch (Exception cause)
        {
            Interlocked.Exchange(ref _connection, null)?.Dispose();
            _database.Source.Clear();
            return (cause as StoreException ?? _database.Failure(cause)).Message;
        }
    }

    private async Task ListenAsync(string node)
    {
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                await using var connection = await _database.Source.OpenConnectionAsync(_stop.Token);
                connection.Notification += (_, notice) =>
                {
                    if (notice.Payload != node)
                    {
                        _wake.Set();
                    }
                };
                while (true)
                {
                    // Saying it again shows whether a quiet connection is still there.
                    await connection.Command($"listen {Feed.Channel}").ListAsync(_ => true, _stop.Token);
                    _wake.Set();
                    while (await connection.WaitAsync(ListenerCheck, _stop.Token)) { }
                }
            }
            catch (Exception cause)
                when (cause is OperationCanceledException or StoreException || Database.IsFailure(cause))
            {
                await Task.Delay(Period, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}

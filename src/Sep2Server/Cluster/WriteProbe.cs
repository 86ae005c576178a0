using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Cluster;

/// <summary>
/// Finds out whether the database takes writes, by committing an empty change. A database that can be read may still be
/// read-only or full, wait for a standby, or refuse to update a table that it publishes.
/// </summary>
internal sealed class WriteProbe(PostgresStore store, TimeProvider clock)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    // Anyone may ask, so the commits have a pause between them.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private Task<string?>? _next;
    private Task _rested = Task.CompletedTask;

    /// <summary>Answers from a commit that begins after the call. Any number of callers share one.</summary>
    /// <returns>Why the commit failed, or null.</returns>
    public async Task<string?> FaultAsync()
    {
        Task<string?> next;
        lock (_lock)
        {
            next = _next ??= Task.Run(CommitAsync);
        }

        try
        {
            return await next.WaitAsync(LongestWait);
        }
        catch (TimeoutException)
        {
            return $"The database has not taken a write within {LongestWait.TotalSeconds} s. Check its locks and its synchronous standby.";
        }
    }

    private async Task<string?> CommitAsync()
    {
        await _rested;
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            _rested = Task.WhenAll(done.Task, Task.Delay(Pause));
            _next = null;
        }

        try
        {
            await store.TryCommitAsync(new(AuditTrail.Server, clock.GetUtcNow()));
            return null;
        }
        catch (StoreException failure)
        {
            return failure.Message;
        }
        finally
        {
            done.SetResult();
        }
    }
}

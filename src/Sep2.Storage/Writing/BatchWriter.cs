using System.Threading.Channels;

namespace Sep2.Storage;

/// <summary>The one writer: it gathers the waiting changes, has them committed together, and only then answers.</summary>
internal sealed class BatchWriter
{
    private const int MaxBatch = 500;

    // When the queue is full, writers wait.
    private readonly Channel<Waiting> _queue = Channel.CreateBounded<Waiting>(
        new BoundedChannelOptions(10_000) { SingleReader = true }
    );
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Func<List<Change>, List<Commit?>> _commit;
    private readonly Func<bool>? _afterBatch;

    /// <param name="commit">Returns once the batch is on disk and in memory, or throws a <see cref="StoreException"/>.</param>
    /// <param name="afterBatch">Work for which no answer should wait. While it returns true it is called again, until a change comes.</param>
    public BatchWriter(Func<List<Change>, List<Commit?>> commit, Func<bool>? afterBatch = null)
    {
        (_commit, _afterBatch) = (commit, afterBatch);

        // Its own thread, because it blocks in every sync.
        new Thread(WriteBatches) { Name = "Store writer", IsBackground = true }.Start();
    }

    public async Task<bool> TryCommitAsync(Change change)
    {
        var waiting = new Waiting(change, new(TaskCreationOptions.RunContinuationsAsynchronously));
        try
        {
            await _queue.Writer.WriteAsync(waiting);
        }
        catch (ChannelClosedException)
        {
            throw new StoreException("The server is stopping. Try again shortly.");
        }

        return await waiting.Outcome.Task;
    }

    /// <summary>Takes no more, and answers what waits.</summary>
    /// <returns>False if it was stopped before.</returns>
    public async Task<bool> StopAsync()
    {
        var first = _queue.Writer.TryComplete();
        await _drained.Task;
        return first;
    }

    private void WriteBatches()
    {
        var batch = new List<Waiting>();
        while (_queue.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            while (batch.Count < MaxBatch && _queue.Reader.TryRead(out var waiting))
            {
                batch.Add(waiting);
            }

            try
            {
                foreach (var (waiting, commit) in batch.Zip(_commit(batch.ConvertAll(waiting => waiting.Change))))
                {
                    waiting.Outcome.SetResult(commit is not null);
                }
            }
            catch (StoreException failure)
            {
                batch.ForEach(waiting =>
                    waiting.Outcome.SetException(new StoreException(failure.Message, failure.InnerException))
                );
            }

            batch.Clear();
            while (
                _afterBatch?.Invoke() == true && !_queue.Reader.TryPeek(out _) && !_queue.Reader.Completion.IsCompleted
            )
            {
                // Nothing waits, so the work may go on.
            }
        }

        _drained.SetResult();
    }

    private sealed record Waiting(Change Change, TaskCompletionSource<bool> Outcome);
}

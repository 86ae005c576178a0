using System.Threading.Channels;

namespace Sep2.Storage;

/// <summary>The writer of one lane: it gathers the waiting changes, has them committed together, and only then answers.</summary>
internal sealed class BatchWriter
{
    public const string Stopping = "The server is stopping. Try again shortly.";

    private const int MaxBatch = 500;

    // Clients that wait for their answers stop coming at once. Only a steady stream gets to the longer pauses.
    private static readonly int[] PausesMs = [2, 2, 4, 8, 8];

    // When the queue is full, writers wait.
    private readonly Channel<Waiting> _queue = Channel.CreateBounded<Waiting>(
        new BoundedChannelOptions(10_000) { SingleReader = true }
    );
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Func<List<Change>, IEnumerable<Outcome>> _commit;
    private readonly Action? _afterBatch;
    private readonly bool _mayLinger;

    /// <param name="commit">Returns once the batch is on disk and in memory, or throws a <see cref="StoreException"/>.</param>
    /// <param name="afterBatch">Work that the next batch must wait for, but no answer of this one.</param>
    public BatchWriter(Lane lane, Func<List<Change>, IEnumerable<Outcome>> commit, Action? afterBatch = null)
    {
        _commit = commit;
        _afterBatch = afterBatch;
        _mayLinger = lane != Lane.Order;

        // It has its own thread, because it blocks in every sync.
        new Thread(WriteBatches) { Name = $"{lane} writer", IsBackground = true }.Start();
    }

    public async Task<Outcome> CommitAsync(Change change)
    {
        var waiting = new Waiting(change, RowCount.Of(change), new(TaskCreationOptions.RunContinuationsAsynchronously));
        try
        {
            await _queue.Writer.WriteAsync(waiting);
        }
        catch (ChannelClosedException)
        {
            throw new StoreException(Stopping);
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
        var lastCount = 0;
        while (_queue.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            if (_mayLinger && lastCount > 1)
            {
                LingerWhileMoreCome();
            }

            var batch = NextBatch();
            lastCount = batch.Count;
            Write(batch);
            _afterBatch?.Invoke();
        }

        _drained.SetResult();
    }

    // A commit costs as much as dozens of posts. A lone client never waits here, since it makes batches of one.
    private void LingerWhileMoreCome()
    {
        for (
            var (pauses, seen) = (0, 0);
            pauses < PausesMs.Length && _queue.Reader.Count is var count && count > seen && count < RowCount.PerTurn;
            pauses++
        )
        {
            seen = count;
            Thread.Sleep(PausesMs[pauses]);
        }
    }

    private List<Waiting> NextBatch()
    {
        var batch = new List<Waiting>();
        var rows = 0.0;
        while (batch.Count < MaxBatch && rows < RowCount.PerBatch && _queue.Reader.TryRead(out var waiting))
        {
            batch.Add(waiting);
            rows += waiting.Rows;
        }

        return batch;
    }

    private void Write(List<Waiting> batch)
    {
        try
        {
            foreach (var (waiting, outcome) in batch.Zip(_commit(batch.ConvertAll(waiting => waiting.Change))))
            {
                waiting.Outcome.SetResult(outcome);
            }
        }
        catch (StoreException failure)
        {
            batch.ForEach(waiting =>
                waiting.Outcome.SetException(new StoreException(failure.Message, failure.InnerException))
            );
        }
    }

    private sealed record Waiting(Change Change, double Rows, TaskCompletionSource<Outcome> Outcome);
}

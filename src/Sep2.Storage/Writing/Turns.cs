using System.Threading.Channels;

namespace Sep2.Storage;

/// <summary>
/// Gives one thread at a time the use of an engine. Orders go first, and all other work takes turns in the order in which
/// it asked. Each piece of work is short, so an order waits for one piece at most.
/// </summary>
internal sealed class Turns
{
    private readonly object _gate = new();
    private readonly Queue<Thread> _orders = [];
    private readonly Queue<Thread> _others = [];

    // Each caller waits for its job, which bounds the queues.
    private readonly Channel<Action> _jobs = Channel.CreateUnbounded<Action>();
    private readonly Channel<Action> _orderJobs = Channel.CreateUnbounded<Action>();
    private readonly Task _drained;
    private Thread? _holder;

    // A job that waited for the thread pool while it had the turn would keep orders waiting too.
    public Turns() =>
        _drained = Task.WhenAll(StartJobs(_jobs, areOrders: false), StartJobs(_orderJobs, areOrders: true));

    /// <summary>Blocks until it is this thread's turn.</summary>
    public T Run<T>(Func<T> work, bool isOrder = false)
    {
        Take(isOrder ? _orders : _others);
        return RunAndPassOn(work);
    }

    /// <summary>Runs the work on a thread that may block.</summary>
    public Task<T> QueueAsync<T>(Func<T> work, bool isOrder = false)
    {
        var job = new Task<T>(work, TaskCreationOptions.RunContinuationsAsynchronously);
        return (isOrder ? _orderJobs : _jobs).Writer.TryWrite(() => job.RunSynchronously(TaskScheduler.Default))
            ? job
            : Task.FromException<T>(new StoreException(BatchWriter.Stopping));
    }

    /// <summary>Runs the work at once if nobody has the turn, which spares a short read two changes of thread.</summary>
    public async Task<T> ReadAsync<T>(Func<T> read) => TryTake() ? RunAndPassOn(read) : await QueueAsync(read);

    /// <summary>Takes no more jobs, and runs those that wait.</summary>
    public Task StopAsync()
    {
        _jobs.Writer.TryComplete();
        _orderJobs.Writer.TryComplete();
        return _drained;
    }

    private Task StartJobs(ChannelReader<Action> jobs, bool areOrders) =>
        Task.Factory.StartNew(
            () => RunJobs(jobs, areOrders),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private void RunJobs(ChannelReader<Action> jobs, bool areOrders)
    {
        while (jobs.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            Run(
                () =>
                {
                    // The jobs that have gathered share a turn, unless an order comes.
                    for (var left = jobs.Count; left > 0 && jobs.TryRead(out var job); left--)
                    {
                        job();
                        if (IsOrderWaiting())
                        {
                            break;
                        }
                    }

                    return true;
                },
                areOrders
            );
        }
    }

    public bool IsOrderWaiting()
    {
        lock (_gate)
        {
            return _orders.Count > 0;
        }
    }

    private bool TryTake()
    {
        lock (_gate)
        {
            var isFree = _holder is null;
            _holder ??= Thread.CurrentThread;
            return isFree;
        }
    }

    private void Take(Queue<Thread> queue)
    {
        lock (_gate)
        {
            if (TryTake())
            {
                return;
            }

            queue.Enqueue(Thread.CurrentThread);
            while (_holder != Thread.CurrentThread)
            {
                Monitor.Wait(_gate);
            }
        }
    }

    // The turn is handed to the next in line, so a thread that asks again at once cannot starve the others.
    private T RunAndPassOn<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        finally
        {
            lock (_gate)
            {
                if (!_orders.TryDequeue(out _holder))
                {
                    _others.TryDequeue(out _holder);
                }

                Monitor.PulseAll(_gate);
            }
        }
    }
}

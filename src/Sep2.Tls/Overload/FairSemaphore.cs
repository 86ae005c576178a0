namespace Sep2.Tls;

public enum Admission
{
    /// <summary>The caller has a turn, and must leave it.</summary>
    Admitted,

    /// <summary>Others are waiting too, and this client has more than its share.</summary>
    OverShare,

    /// <summary>The queue is full.</summary>
    Busy,
}

/// <summary>
/// Hands out a fixed number of turns. Clients that have to wait are served in rotation, so a thousand requests of one
/// delay another by one turn. A lone client may take every turn and the whole queue.
/// </summary>
/// <param name="maxWaiting">Beyond this, the client with the most loses its newest.</param>
/// <param name="share">How many a client of weight 1 may have waiting while others wait too.</param>
public sealed class FairSemaphore<TKey>(int turns, int maxWaiting, int share)
    where TKey : notnull
{
    private readonly Lock _lock = new();
    private readonly FairQueue<TKey, Waiter> _waiting = new();
    private readonly Queue<Waiter> _ahead = [];
    private int _taken;

    public bool TryEnter()
    {
        lock (_lock)
        {
            return TryTake();
        }
    }

    /// <param name="weight">How many turns the client gets in each round.</param>
    public ValueTask<Admission> EnterAsync(TKey client, int weight = 1)
    {
        lock (_lock)
        {
            if (TryTake())
            {
                return new(Admission.Admitted);
            }

            var own = _waiting.CountOf(client);
            var competes = _waiting.Owners > (own > 0 ? 1 : 0);
            if (competes && own >= (long)share * weight)
            {
                return new(Admission.OverShare);
            }

            if (_waiting.Count >= maxWaiting)
            {
                if (_waiting.Largest.Items.Count <= own + 1)
                {
                    return new(competes && own > 1 ? Admission.OverShare : Admission.Busy);
                }

                _waiting.Remove(_waiting.Largest.Items.Last!).Answer(Admission.OverShare);
            }

            return new(_waiting.Add(client, new(), weight).Value.Item.Task);
        }
    }

    /// <summary>For work that has begun. It goes before the rest and is never refused, so the caller has to bound it.</summary>
    public ValueTask<Admission> EnterAheadAsync()
    {
        lock (_lock)
        {
            if (TryTake())
            {
                return new(Admission.Admitted);
            }

            var waiter = new Waiter();
            _ahead.Enqueue(waiter);
            return new(waiter.Task);
        }
    }

    public void Leave()
    {
        Waiter? next;
        lock (_lock)
        {
            if (!_ahead.TryDequeue(out next) && _waiting.Count > 0)
            {
                next = _waiting.RemoveNext();
            }

            if (next is null)
            {
                _taken--;
            }
        }

        next?.Answer(Admission.Admitted);
    }

    private bool TryTake()
    {
        if (_taken >= turns)
        {
            return false;
        }

        _taken++;
        return true;
    }

    // It goes on from the end of the thread pool's common queue. From the thread's own, it would overtake the operator's requests.
    private sealed class Waiter : TaskCompletionSource<Admission>, IThreadPoolWorkItem
    {
        private Admission _answer;

        public void Answer(Admission answer)
        {
            _answer = answer;
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        public void Execute() => SetResult(_answer);
    }
}

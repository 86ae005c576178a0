namespace Sep2.Fleet;

/// <summary>Passes each commit of the store to the indexes, and then to the subscribers. Creating it loads the indexes.</summary>
public sealed class StoreFeed
{
    private readonly IIndex[] _indexes;
    private readonly Action<Commit, Exception> _onSubscriberFailed;
    private volatile Task _delivered = Task.CompletedTask;
    private long _sequence;

    /// <param name="indexes">They follow each commit in this order.</param>
    public StoreFeed(IFleetStore store, IEnumerable<IIndex> indexes, Action<Commit, Exception> onSubscriberFailed)
    {
        _indexes = [.. indexes];
        _onSubscriberFailed = onSubscriberFailed;
        store.Follow(Apply);
    }

    /// <summary>
    /// Raised for each commit, in order, once the indexes have it. They may have later commits too by then. Subscribers
    /// run one at a time and away from the store's writer. One that throws is reported, and disturbs no other.
    /// </summary>
    public event Action<Commit>? Applied;

    /// <summary>Everything up to this commit is in the indexes. Read it before the state that a guard is to cover.</summary>
    public long Sequence => Volatile.Read(ref _sequence);

    /// <summary>Completes once the subscribers have seen every commit that the indexes have now.</summary>
    public Task WhenDeliveredAsync() => _delivered;

    private void Apply(Commit commit)
    {
        foreach (var index in _indexes)
        {
            index.Apply(commit);
        }

        Volatile.Write(ref _sequence, commit.Stamp.Sequence);
        if (Applied is { } subscribers)
        {
            _delivered = _delivered.ContinueWith(_ => Deliver(commit, subscribers), TaskScheduler.Default);
        }
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Design",
        "CA1031",
        Justification = "No failure of one subscriber may keep a commit from the others."
    )]
    private void Deliver(Commit commit, Action<Commit> subscribers)
    {
        foreach (var subscriber in Delegate.EnumerateInvocationList(subscribers))
        {
            try
            {
                subscriber(commit);
            }
            catch (Exception failure)
            {
                _onSubscriberFailed(commit, failure);
            }
        }
    }
}

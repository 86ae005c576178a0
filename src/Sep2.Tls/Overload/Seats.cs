namespace Sep2.Tls;

/// <summary>A bound on things that peers hold for as long as they like. Room is made at the cost of whoever holds the most.</summary>
public sealed class Seats<TKey>(int capacity)
    where TKey : notnull
{
    private readonly Lock _lock = new();
    private readonly Crowd<TKey, Action> _seated = new();

    /// <summary>If all are taken, the oldest seat of the largest holder is cleared.</summary>
    /// <param name="evict">Ends what holds this seat. It is called at most once, from any thread.</param>
    public IDisposable Take(TKey holder, Action evict) => Take(holder, evict, fromEquals: true)!;

    /// <returns>Null if all are taken, and nobody holds more than this holder would.</returns>
    public IDisposable? TryTake(TKey holder, Action evict) => Take(holder, evict, fromEquals: false);

    private Seat? Take(TKey holder, Action evict, bool fromEquals)
    {
        Action? displaced = null;
        Seat seat;
        lock (_lock)
        {
            if (_seated.Count >= capacity)
            {
                if (!fromEquals && _seated.Largest.Items.Count <= _seated.CountOf(holder) + 1)
                {
                    return null;
                }

                displaced = _seated.Remove(_seated.Largest.Items.First!);
            }

            seat = new(this, _seated.Add(holder, evict));
        }

        displaced?.Invoke();
        return seat;
    }

    private sealed class Seat(Seats<TKey> seats, LinkedListNode<Crowd<TKey, Action>.Entry> node) : IDisposable
    {
        public void Dispose()
        {
            lock (seats._lock)
            {
                seats._seated.Remove(node);
            }
        }
    }
}

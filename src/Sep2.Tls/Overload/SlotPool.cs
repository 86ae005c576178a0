namespace Sep2.Tls;

/// <summary>A bound on things that peers hold for as long as they like. Room is made at the cost of whoever holds the most.</summary>
public sealed class SlotPool<TKey>(int capacity)
    where TKey : notnull
{
    private readonly Lock _lock = new();
    private readonly FairQueue<TKey, Action> _held = new();

    /// <summary>If all are taken, the oldest slot of the largest holder is cleared.</summary>
    /// <param name="evict">Ends what holds this slot. It is called at most once, from any thread.</param>
    public IDisposable Take(TKey holder, Action evict) => Take(holder, evict, fromEquals: true)!;

    /// <returns>Null if all are taken, and nobody holds more than this holder would.</returns>
    public IDisposable? TryTake(TKey holder, Action evict) => Take(holder, evict, fromEquals: false);

    private Slot? Take(TKey holder, Action evict, bool fromEquals)
    {
        Action? displaced = null;
        Slot slot;
        lock (_lock)
        {
            if (_held.Count >= capacity)
            {
                if (!fromEquals && _held.Largest.Items.Count <= _held.CountOf(holder) + 1)
                {
                    return null;
                }

                displaced = _held.Remove(_held.Largest.Items.First!);
            }

            slot = new(this, _held.Add(holder, evict));
        }

        displaced?.Invoke();
        return slot;
    }

    private sealed class Slot(SlotPool<TKey> slots, LinkedListNode<FairQueue<TKey, Action>.Entry> node) : IDisposable
    {
        public void Dispose()
        {
            lock (slots._lock)
            {
                slots._held.Remove(node);
            }
        }
    }
}

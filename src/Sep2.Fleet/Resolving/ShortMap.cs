namespace Sep2.Fleet;

/// <summary>
/// A map of a handful of entries, in the order in which they came. Every poll and every verdict resolves many moments,
/// and making a dictionary takes longer than searching so short a list.
/// </summary>
/// <typeparam name="TKey">It is compared by reference.</typeparam>
internal sealed class ShortMap<TKey, TValue>
    where TKey : class
    where TValue : class
{
    private (TKey Key, TValue Value)[] _entries = [];

    public int Count { get; private set; }

    public TValue? this[TKey key] => IndexOf(key) is >= 0 and var index ? _entries[index].Value : null;

    public void Set(TKey key, TValue value)
    {
        var index = IndexOf(key);
        if (index < 0 && Count == _entries.Length)
        {
            Array.Resize(ref _entries, Math.Max(2, 2 * Count));
        }

        _entries[index < 0 ? Count++ : index] = (key, value);
    }

    /// <returns>The value that the key has now: the one that it had, or else this one.</returns>
    public TValue GetOrAdd(TKey key, TValue value)
    {
        if (this[key] is { } held)
        {
            return held;
        }

        Set(key, value);
        return value;
    }

    public void Remove(TKey key)
    {
        var index = IndexOf(key);
        Array.Copy(_entries, index + 1, _entries, index, --Count - index);
    }

    public ShortMap<TKey, TValue> Copy() => new() { _entries = _entries[..Count], Count = Count };

    public TValue[] Values()
    {
        var values = new TValue[Count];
        for (var index = 0; index < Count; index++)
        {
            values[index] = _entries[index].Value;
        }

        return values;
    }

    private int IndexOf(TKey key)
    {
        for (var index = 0; index < Count; index++)
        {
            if (ReferenceEquals(_entries[index].Key, key))
            {
                return index;
            }
        }

        return -1;
    }
}

using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>One instance for each value that many devices have, as those of one make do. The values must never change.</summary>
public sealed class SharedValues<T>(IEqualityComparer<T>? comparer = null)
    where T : notnull
{
    // Beyond these, as where each device has a value of its own, values are not shared.
    private const int MaxShared = 10_000;

    private readonly ConcurrentDictionary<T, T> _values = new(comparer);
    private int _count;

    /// <returns>An equal value that others have too, or else this one.</returns>
    public T Of(T value)
    {
        if (_values.TryGetValue(value, out var shared))
        {
            return shared;
        }

        if (_count < MaxShared && _values.TryAdd(value, value))
        {
            Interlocked.Increment(ref _count);
        }

        return value;
    }
}

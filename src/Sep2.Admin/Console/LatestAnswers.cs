using System.Collections.Concurrent;

namespace Sep2.Admin;

/// <summary>A <see cref="LatestAnswer{T}"/> for each of the few records whose pages are open.</summary>
internal sealed class LatestAnswers<T>(TimeProvider clock)
    where T : class
{
    private const int MostKept = 32;

    private readonly ConcurrentDictionary<Key, LatestAnswer<T>> _byRecord = new();

    /// <inheritdoc cref="LatestAnswer{T}.GetAsync"/>
    public Task<T?> GetAsync(Key record, Func<Task<T>> compute)
    {
        if (_byRecord.Count >= MostKept && !_byRecord.ContainsKey(record))
        {
            _byRecord.Clear();
        }

        return _byRecord.GetOrAdd(record, _ => new(clock)).GetAsync(compute);
    }
}

using System.Collections.Concurrent;

namespace Sep2.Admin;

/// <summary>Keeps something for each of the few records whose pages are open.</summary>
internal sealed class OpenRecords<T>(Func<T> create)
{
    private const int MostKept = 32;

    private readonly ConcurrentDictionary<Key, T> _byRecord = new();

    public T Of(Key record)
    {
        if (_byRecord.Count >= MostKept && !_byRecord.ContainsKey(record))
        {
            _byRecord.Clear();
        }

        return _byRecord.GetOrAdd(record, _ => create());
    }
}

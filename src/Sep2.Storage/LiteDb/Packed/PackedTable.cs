using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>
/// An ordered map that keeps many rows in each LiteDB document, since LiteDB takes about as long for a document as for
/// a row. A change waits in memory and in the <see cref="ChangeLog"/> until it is merged into its block. Reads include
/// what waits. Keys sort below <see cref="BlockTable.End"/>, and an enumeration must end before the next change.
/// </summary>
/// <param name="log">Null for a table that is written in the order of its keys. Its changes wait only for the end of their transaction.</param>
internal sealed class PackedTable(byte number, BlockTable blocks, ChangeLog? log)
{
    // A scan passes every deletion that waits, and retention scans from the start in each step.
    private const int MaxWaitingDeletions = 64;

    private const int BytesPerMerge = 256 << 10;

    // Null stands for a deletion.
    private readonly Dictionary<string, byte[]?> _waiting = [];
    private readonly SortedSet<string> _waitingKeys = new(StringComparer.Ordinal);
    private readonly List<string> _deletions = [];

    /// <summary>The memory that its waiting changes take.</summary>
    public long WaitingBytes { get; private set; }

    public ReadOnlyMemory<byte>? Find(string key)
    {
        if (_waiting.TryGetValue(key, out var value))
        {
            return value is null ? default(ReadOnlyMemory<byte>?) : value;
        }

        var block = blocks.Of(key);
        var index = block.IndexOf(key);
        return index < block.Rows.Length && block.Rows[index].Key == key
            ? block.Rows[index].Value
            : default(ReadOnlyMemory<byte>?);
    }

    public void Put(string key, byte[] value) => Change(key, value);

    public void Delete(string key) => Change(key, null);

    /// <summary>Both ends are included.</summary>
    public IEnumerable<PackedRow> Between(string first, string last, bool descending = false)
    {
        last = string.CompareOrdinal(last, BlockTable.End) > 0 ? BlockTable.End : last;
        if (string.CompareOrdinal(first, last) > 0)
        {
            return [];
        }

        var waiting = _waitingKeys.GetViewBetween(first, last);
        var stored = (descending ? blocks.Downwards(first, last) : blocks.Upwards(first, last)).SelectMany(block =>
            block.Between(first, last, descending)
        );
        return Merged(stored, descending ? waiting.Reverse() : waiting, descending);
    }

    public IEnumerable<PackedRow> Below(string folder) => Between(folder, folder + StoreFormat.Last);

    public IEnumerable<PackedRow> All() => Merged(blocks.All(), _waitingKeys, descending: false);

    /// <summary>Takes a change that is in the log already.</summary>
    public void Hold(string key, byte[]? value)
    {
        ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(_waiting, key, out var wasWaiting);
        WaitingBytes += RowChange.MemoryOf(key, value) - (wasWaiting ? RowChange.MemoryOf(key, held) : 0);
        held = value;
        if (!wasWaiting)
        {
            _waitingKeys.Add(key);
        }

        if (value is null)
        {
            _deletions.Add(key);
        }
    }

    /// <summary>Merges the first waiting change from a key on into its block, together with others for that block.</summary>
    /// <returns>The last key that it merged, and the bytes that it wrote. Null if nothing waits from there on.</returns>
    public (string Last, int Bytes)? MergeFrom(string from)
    {
        if (_waitingKeys.GetViewBetween(from, BlockTable.End).Min is not { } first)
        {
            return null;
        }

        var block = blocks.Of(first);
        var bytes = 0;
        var keys = new List<string>();
        foreach (var key in _waitingKeys.GetViewBetween(first, block.Bound).TakeWhile(_ => bytes < BytesPerMerge))
        {
            keys.Add(key);
            bytes += key.Length + (_waiting[key]?.Length ?? 0);
        }

        blocks.Replace(block, [.. Merged(block.Rows, keys, descending: false)]);
        foreach (var key in keys)
        {
            _waiting.Remove(key, out var merged);
            WaitingBytes -= RowChange.MemoryOf(key, merged);
            _waitingKeys.Remove(key);
        }

        return (keys[^1], bytes);
    }

    public void EndTransaction()
    {
        while (log is null && _waiting.Count > 0)
        {
            MergeFrom("");
        }

        MergeManyDeletions();
    }

    // It rewrites only so many blocks, since a start may bring any number.
    private void MergeManyDeletions()
    {
        if (_deletions.Count < MaxWaitingDeletions)
        {
            return;
        }

        _deletions.Sort(StringComparer.Ordinal);
        var done = 0;
        for (var merges = 0; done < _deletions.Count && merges < MaxWaitingDeletions; done++)
        {
            if (_waiting.ContainsKey(_deletions[done]))
            {
                MergeFrom(_deletions[done]);
                merges++;
            }
        }

        _deletions.RemoveRange(0, done);
    }

    private void Change(string key, byte[]? value)
    {
        if (string.CompareOrdinal(key, BlockTable.End) >= 0)
        {
            throw new ArgumentOutOfRangeException(nameof(key), key, "It sorts after the end of the table.");
        }

        log?.Add(new(number, key, value));
        Hold(key, value);
    }

    private IEnumerable<PackedRow> Merged(IEnumerable<PackedRow> stored, IEnumerable<string> waiting, bool descending)
    {
        using var rows = stored.GetEnumerator();
        var hasRow = rows.MoveNext();
        foreach (var key in waiting)
        {
            for (
                ;
                hasRow && string.CompareOrdinal(rows.Current.Key, key) * (descending ? -1 : 1) <= 0;
                hasRow = rows.MoveNext()
            )
            {
                if (rows.Current.Key != key)
                {
                    yield return rows.Current;
                }
            }

            if (_waiting[key] is { } value)
            {
                yield return new(key, value);
            }
        }

        for (; hasRow; hasRow = rows.MoveNext())
        {
            yield return rows.Current;
        }
    }
}

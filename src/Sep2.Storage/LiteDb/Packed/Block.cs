namespace Sep2.Storage;

internal readonly record struct PackedRow(string Key, ReadOnlyMemory<byte> Value)
{
    public int Length => Key.Length + Value.Length;
}

/// <summary>The rows of one document of a <see cref="PackedTable"/>, in the order of their keys.</summary>
/// <param name="bound">The document's own key. The block holds the keys up to it that the block before does not.</param>
internal sealed class Block(string bound, PackedRow[] rows)
{
    public string Bound => bound;

    public PackedRow[] Rows => rows;

    /// <summary>The lowest key that is known to belong here. The true start may be lower.</summary>
    public string KnownFrom { get; private set; } = rows is [var first, ..] ? first.Key : bound;

    /// <summary>The lowest key of the next block.</summary>
    public static string After(string bound) => bound + '\0';

    public bool IsKnownToHold(string key) =>
        string.CompareOrdinal(key, bound) <= 0 && string.CompareOrdinal(key, KnownFrom) >= 0;

    public Block Holding(string key)
    {
        if (string.CompareOrdinal(key, KnownFrom) < 0)
        {
            KnownFrom = key;
        }

        return this;
    }

    /// <summary>The place of the first row whose key is not below this one.</summary>
    public int IndexOf(string key)
    {
        var (low, high) = (0, rows.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = string.CompareOrdinal(rows[middle].Key, key) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Both ends are included.</summary>
    public IEnumerable<PackedRow> Between(string first, string last, bool descending)
    {
        var (start, end) = (IndexOf(first), IndexOf(After(last)));
        for (var step = 0; step < end - start; step++)
        {
            yield return rows[descending ? end - 1 - step : start + step];
        }
    }
}

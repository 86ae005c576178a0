using System.Runtime.InteropServices;
using LiteDB;

namespace Sep2.Storage;

/// <summary>The blocks of one <see cref="PackedTable"/> on disk, and the few that were used last.</summary>
/// <param name="format1Value">Format 1 has a document for each row. Such a document counts as a block of one row.</param>
internal sealed class BlockTable(
    Table table,
    BlockFormat format,
    int blockBytes,
    Func<BsonDocument, byte[]> format1Value
)
{
    /// <summary>The bound of the last block, which need not be on disk.</summary>
    public const string End = "~";

    // Few, so that a block that is read once is garbage before the collector takes it for old.
    private const int CachedBlocks = 64;

    // LiteDB takes a key of up to 1,023 bytes, and a character has up to three.
    private const int LongestBound = 330;

    private readonly List<Block> _recent = [];

    /// <summary>The block that holds the key, or would.</summary>
    public Block Of(string key) => Cached(key) ?? Remember(table.From(key).FirstOrDefault()).Holding(key);

    /// <summary>Each block that may hold keys between the two.</summary>
    public IEnumerable<Block> Upwards(string first, string last)
    {
        var block = Of(first);
        yield return block;
        while (string.CompareOrdinal(block.Bound, last) < 0 && Cached(Block.After(block.Bound)) is { } next)
        {
            yield return block = next;
        }

        if (string.CompareOrdinal(block.Bound, last) >= 0)
        {
            yield break;
        }

        foreach (var document in table.From(Block.After(block.Bound)))
        {
            yield return block = Remember(document).Holding(Block.After(block.Bound));
            if (string.CompareOrdinal(block.Bound, last) >= 0)
            {
                yield break;
            }
        }
    }

    /// <inheritdoc cref="Upwards"/>
    public IEnumerable<Block> Downwards(string first, string last)
    {
        var block = Of(last);
        yield return block;
        if (block.IsKnownToHold(first))
        {
            yield break;
        }

        foreach (var document in table.Before(block.Bound))
        {
            block.Holding(Block.After(Table.KeyOf(document)));
            if (string.CompareOrdinal(Table.KeyOf(document), first) < 0)
            {
                yield break;
            }

            yield return block = Remember(document);
        }

        block.Holding("");
    }

    /// <summary>It passes the cache by.</summary>
    public IEnumerable<PackedRow> All() => table.All(pageLength: 100).SelectMany(RowsOf);

    /// <summary>Gives a block other rows. It is deleted if there are none, and split if there are too many.</summary>
    public void Replace(Block block, List<PackedRow> rows)
    {
        _recent.Remove(block);
        var rest = CollectionsMarshal.AsSpan(rows);
        if (rest.IsEmpty)
        {
            table.Delete(block.Bound);
            return;
        }

        for (var left = rows.Sum(row => (long)row.Length); !rest.IsEmpty; )
        {
            var count = left <= blockBytes * 3 / 2 ? rest.Length : CountForOneBlock(rest);
            var bound = count == rest.Length ? block.Bound : rest[count - 1].Key;
            table.Put(bound, new() { ["rows"] = format.Encode(rest[..count]) });
            foreach (var row in rest[..count])
            {
                left -= row.Length;
            }

            rest = rest[count..];
        }
    }

    // A large row gets a block to itself, so that reading its neighbours does not read it too.
    private int CountForOneBlock(ReadOnlySpan<PackedRow> rows)
    {
        var bytes = 0;
        for (var count = 1; count < rows.Length; count++)
        {
            bytes += rows[count - 1].Length;
            if ((bytes >= blockBytes || rows[count].Length >= blockBytes) && rows[count - 1].Key.Length <= LongestBound)
            {
                return count;
            }
        }

        return rows.Length;
    }

    private Block? Cached(string key)
    {
        for (var index = _recent.Count - 1; index >= 0; index--)
        {
            if (_recent[index] is var block && block.IsKnownToHold(key))
            {
                _recent.RemoveAt(index);
                _recent.Add(block);
                return block;
            }
        }

        return null;
    }

    private Block Remember(BsonDocument? document)
    {
        var bound = document is null ? End : Table.KeyOf(document);
        if (Cached(bound) is { } known)
        {
            return known;
        }

        if (_recent.Count == CachedBlocks)
        {
            _recent.RemoveAt(0);
        }

        _recent.Add(new(bound, document is null ? [] : RowsOf(document)));
        return _recent[^1];
    }

    private PackedRow[] RowsOf(BsonDocument document) =>
        document.TryGetValue("rows", out var rows)
            ? format.Decode(rows.AsBinary)
            : [new(Table.KeyOf(document), format1Value(document))];
}

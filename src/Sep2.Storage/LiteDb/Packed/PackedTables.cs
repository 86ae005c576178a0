using LiteDB;

namespace Sep2.Storage;

/// <summary>
/// A store's packed tables, and the sweep that merges their waiting changes into their blocks. A sweep passes each key
/// once. All that was logged before it began is then in the blocks, and leaves the log.
/// </summary>
/// <param name="sweepAtBytes">See <see cref="ChangeLog.MemoryBytes"/>.</param>
internal sealed class PackedTables(Table log, long sweepAtBytes) : IDisposable
{
    public const long SweepAtBytes = 48 << 20;

    // A step holds up the writer for some 10 ms.
    private const int BytesPerStep = 512 << 10;
    private const int BlockBytes = 8 << 10;

    private readonly ChangeLog _log = new(log);
    private readonly BlockFormat _format = new();
    private readonly List<PackedTable> _tables = [];
    private Sweep? _sweep;

    public bool IsDue => _sweep is not null || _log.MemoryBytes >= sweepAtBytes;

    /// <summary>Changes come faster than they are merged.</summary>
    public bool IsBehind =>
        _log.MemoryBytes >= 4 * sweepAtBytes || _tables.Sum(table => table.WaitingBytes) >= 2 * sweepAtBytes;

    /// <summary>The log names a table by its place among these calls, so their order is part of the format.</summary>
    /// <param name="format1Value">See <see cref="BlockTable"/>.</param>
    /// <param name="isLogged">False for a table that is written in the order of its keys, and so gains nothing by waiting.</param>
    public PackedTable Add(
        Table table,
        Func<BsonDocument, byte[]>? format1Value = null,
        int blockBytes = BlockBytes,
        bool isLogged = true
    )
    {
        format1Value ??= document => throw new InvalidDataException($"its block {Table.KeyOf(document)} has no rows");
        _tables.Add(new((byte)_tables.Count, new(table, _format, blockBytes, format1Value), isLogged ? _log : null));
        return _tables[^1];
    }

    /// <summary>For the start, once all tables are added.</summary>
    public void Replay() => _log.Replay(change => _tables[change.Table].Hold(change.Key, change.Value));

    public void EndTransaction()
    {
        _log.EndPage();
        _tables.ForEach(table => table.EndTransaction());
    }

    /// <summary>One short step of a sweep, inside a transaction of its own.</summary>
    /// <returns>Whether the sweep has more.</returns>
    public bool SweepSome()
    {
        var sweep = _sweep ??= new(_log.End);
        for (var bytes = 0; bytes < BytesPerStep && sweep.Table < _tables.Count; )
        {
            if (_tables[sweep.Table].MergeFrom(sweep.From) is var (last, written))
            {
                sweep.From = Block.After(last);
                bytes += BlockBytes + written;
            }
            else
            {
                sweep.Table++;
                sweep.From = "";
            }
        }

        if (sweep.Table == _tables.Count && !_log.DeleteSomeBefore(sweep.LogEnd))
        {
            _sweep = null;
        }

        return _sweep is not null;
    }

    public void Dispose()
    {
        _log.Dispose();
        _format.Dispose();
    }

    private sealed record Sweep(long LogEnd)
    {
        public int Table { get; set; }

        public string From { get; set; } = "";
    }
}

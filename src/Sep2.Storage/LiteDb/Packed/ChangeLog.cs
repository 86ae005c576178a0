using System.Globalization;

namespace Sep2.Storage;

/// <param name="Value">Null for a deletion.</param>
internal readonly record struct RowChange(byte Table, string Key, byte[]? Value)
{
    // Roughly what the objects around a waiting change take.
    private const int Overhead = 140;

    public int MemoryBytes => MemoryOf(Key, Value);

    public static int MemoryOf(string key, byte[]? value) => Overhead + (2 * key.Length) + (value?.Length ?? 0);
}

/// <summary>The changes to all packed tables, in their order. A transaction adds one page, or more if it is large.</summary>
internal sealed class ChangeLog(Table table) : IDisposable
{
    // Below the size of a large object, each of which brings a full collection nearer.
    private const int PageBytes = 60 << 10;

    private readonly BinaryWriter _page = new(new MemoryStream());
    private readonly Queue<(long Number, int DiskBytes, long MemoryBytes)> _pages = [];
    private long _pageMemoryBytes;

    /// <summary>The number of the next page.</summary>
    public long End { get; private set; }

    /// <summary>The memory that all its changes would take while they wait, as they do after a start.</summary>
    public long MemoryBytes { get; private set; }

    /// <summary>For the start.</summary>
    public void Replay(Action<RowChange> take)
    {
        foreach (var page in table.All(pageLength: 16))
        {
            var bytes = page["changes"].AsBinary;
            using var reader = Bytes.Reader(bytes);
            while (reader.HasMore())
            {
                var change = new RowChange(
                    reader.ReadByte(),
                    reader.ReadString(),
                    reader.ReadBoolean() ? reader.ReadSized() : null
                );
                _pageMemoryBytes += change.MemoryBytes;
                take(change);
            }

            End = long.Parse(Table.KeyOf(page), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            CountPage(bytes.Length);
        }
    }

    public void Add(RowChange change)
    {
        _page.Write(change.Table);
        _page.Write(change.Key);
        _page.Write(change.Value is not null);
        if (change.Value is not null)
        {
            _page.WriteSized(change.Value);
        }

        _pageMemoryBytes += change.MemoryBytes;
        if (_page.BaseStream.Length >= PageBytes)
        {
            EndPage();
        }
    }

    public void EndPage()
    {
        if (_page.BaseStream.Length > 0)
        {
            var bytes = ((MemoryStream)_page.BaseStream).ToArray();
            _page.BaseStream.SetLength(0);
            table.Add(KeyOf(End), new() { ["changes"] = bytes });
            CountPage(bytes.Length);
        }
    }

    /// <summary>One short step. The oldest go first, so that a replay never puts an older value over a newer one.</summary>
    /// <returns>Whether any is left before that page.</returns>
    public bool DeleteSomeBefore(long end)
    {
        bool HasMore() => _pages.TryPeek(out var oldest) && oldest.Number < end;
        for (var bytes = 0; bytes < 16 * PageBytes && HasMore(); )
        {
            var page = _pages.Dequeue();
            table.Delete(KeyOf(page.Number));
            MemoryBytes -= page.MemoryBytes;
            bytes += Math.Max(page.DiskBytes, PageStream.PageSize / 2);
        }

        return HasMore();
    }

    public void Dispose() => _page.Dispose();

    private static string KeyOf(long number) => $"{number:x12}";

    private void CountPage(int diskBytes)
    {
        _pages.Enqueue((End++, diskBytes, _pageMemoryBytes));
        MemoryBytes += _pageMemoryBytes;
        _pageMemoryBytes = 0;
    }
}

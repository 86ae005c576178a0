using System.Globalization;

namespace Sep2.Storage;

/// <summary>
/// Where readings, and the documents that each post replaces, are stored first: a batch is one write here, against one
/// for each series in their own tables. They are folded into those later, many to a write. Folding twice is harmless, so
/// pages are deleted last, oldest first.
/// </summary>
internal sealed class Journal : IDisposable
{
    /// <summary>Below this, folding is not worth its commits.</summary>
    public const int MinEntries = 10_000;

    private const int EntriesPerDevice = 256;
    private const long MaxDiskBytes = 256 << 20;
    private const long MaxMemoryBytes = 128 << 20;

    // Below the size of a large object, each of which brings a full collection nearer.
    private const int PageBytes = 60 << 10;

    // A step holds up the writer for some 20 ms.
    private const int EntriesPerStep = 4000;
    private const int EntriesForEachDevice = 40;
    private const int ReadingsPerEntry = 4000;
    private const int DeletedBytesPerStep = 16 * PageBytes;

    private readonly Table _table;
    private readonly int _minEntries;
    private readonly JournalPage _page = new();
    private Backlog _filling = new();
    private Backlog _folding = new();
    private Queue<Key> _unfolded = [];
    private long _next;
    private long _folded;
    private long _deletedBytes;

    public Journal(Table table, int minEntries)
    {
        (_table, _minEntries) = (table, minEntries);
        foreach (var page in table.All(pageLength: 16))
        {
            var entries = page["entries"].AsBinary;
            _filling.AddPage(Table.KeyOf(page), entries.Length);
            foreach (var entry in JournalPage.Read(entries))
            {
                _filling.Add(entry);
            }

            _next = long.Parse(Table.KeyOf(page), NumberStyles.HexNumber, CultureInfo.InvariantCulture) + 1;
        }
    }

    public bool IsEmpty => _filling.Pages.Count + _folding.Pages.Count == 0;

    public bool IsFolding => _folding.Pages.Count > 0;

    public bool IsDue =>
        IsFolding
        || _filling.DiskBytes >= MaxDiskBytes
        || _filling.MemoryBytes >= MaxMemoryBytes
        || _filling.Count >= Math.Max(_minEntries, (long)EntriesPerDevice * _filling.Devices.Count);

    public IEnumerable<Key> Devices => _folding.Devices.Union(_filling.Devices);

    /// <summary>A stretch must be folded by the time that the next has half its size, so that folding outruns filling.</summary>
    public bool IsBehind
    {
        get
        {
            var done = (((double)_folded / _folding.Count) + ((double)_deletedBytes / _folding.DiskBytes)) / 2;
            return IsFolding && done < 2.0 * _filling.DiskBytes / _folding.DiskBytes;
        }
    }

    /// <summary>Writes a batch, inside its transaction.</summary>
    public void Write(IEnumerable<DeviceReading> readings, IEnumerable<DeviceDocument> documents)
    {
        var ofOneDevice = new List<DeviceReading>();
        foreach (var reading in readings)
        {
            if (
                ofOneDevice is [var first, ..]
                && (first.Device != reading.Device || ofOneDevice.Count == ReadingsPerEntry)
            )
            {
                Add(JournalEntry.Of(ofOneDevice));
                ofOneDevice.Clear();
            }

            ofOneDevice.Add(reading);
        }

        if (ofOneDevice.Count > 0)
        {
            Add(JournalEntry.Of(ofOneDevice));
        }

        foreach (var document in documents)
        {
            Add(JournalEntry.Of(document));
        }

        Flush(1);
    }

    /// <summary>In the order of their arrival.</summary>
    public IEnumerable<DeviceReading> ReadingsOf(Key device) =>
        (_folding.Of(device)?.Readings() ?? []).Concat(_filling.Of(device)?.Readings() ?? []);

    /// <summary>The documents at or below a path. The same path may come twice, the older first.</summary>
    public IEnumerable<(string Key, ArchiveRow Row)> DocumentsBelow(string path)
    {
        var devices =
            DeviceDocument.DeviceOf(path) is { } one ? [one]
            : DeviceDocument.Folder.StartsWith(path, StringComparison.Ordinal) ? Devices
            : [];
        return devices
            .SelectMany(device => new[] { _folding.Of(device), _filling.Of(device) })
            .SelectMany(waiting => waiting?.Documents ?? [])
            .Where(document => document.Path().StartsWith(path, StringComparison.Ordinal))
            .Select(CurrentDocuments.RowOf);
    }

    /// <summary>One short step, inside a transaction.</summary>
    public void Fold(Action<Key, IEnumerable<DeviceReading>> putReadings, Action<string, ArchiveRow> putDocument)
    {
        if (!IsFolding)
        {
            _folding = _filling;
            _filling = new();
            _folded = 0;
            _deletedBytes = 0;
            _unfolded = new(_folding.Devices.Order());
        }

        for (var work = 0; work < EntriesPerStep && _unfolded.TryDequeue(out var device); )
        {
            var waiting = _folding.Of(device)!;
            putReadings(device, waiting.Readings());
            foreach (var (path, row) in waiting.Documents.Select(CurrentDocuments.RowOf))
            {
                putDocument(path, row);
            }

            _folding.Remove(device);
            _folded += waiting.Count;
            work += Math.Max(EntriesForEachDevice, waiting.Count);
        }

        for (
            var bytes = 0;
            _unfolded.Count == 0 && bytes < DeletedBytesPerStep && _folding.Pages.TryDequeue(out var page);

        )
        {
            _table.Delete(page.Key);
            _deletedBytes += page.Length;
            bytes += Math.Max(page.Length, PageStream.PageSize);
        }
    }

    public void Dispose() => _page.Dispose();

    private void Add(JournalEntry entry)
    {
        _page.Add(entry);
        _filling.Add(entry);
        Flush(PageBytes);
    }

    private void Flush(int atBytes)
    {
        if (_page.Length >= atBytes)
        {
            var (key, entries) = ($"{_next++:x16}", _page.Take());
            _table.Add(key, new() { ["entries"] = entries });
            _filling.AddPage(key, entries.Length);
        }
    }
}

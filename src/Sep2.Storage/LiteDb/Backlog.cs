using System.Buffers;
using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>A stretch of the <see cref="Journal"/> in memory, by device.</summary>
internal sealed class Backlog
{
    // Roughly what the objects around a device's entries take, and those around a document's bytes.
    private const int DeviceOverhead = 300;
    private const int DocumentOverhead = 200;

    private readonly Dictionary<Key, Waiting> _devices = [];

    /// <summary>Its pages in the journal, oldest first.</summary>
    public Queue<(string Key, int Length)> Pages { get; } = [];

    public IEnumerable<Key> Devices => _devices.Keys;

    public long Entries { get; private set; }

    /// <summary>The series and documents that the entries belong to. Folding costs a write for each.</summary>
    public int Rows { get; private set; }

    public long DiskBytes { get; private set; }

    public long MemoryBytes { get; private set; }

    public Waiting? Of(Key device) => _devices.GetValueOrDefault(device);

    public void Remove(Key device) => _devices.Remove(device);

    public void Add(string key, byte[] page)
    {
        Pages.Enqueue((key, page.Length));
        DiskBytes += page.Length;
        using var reader = Bytes.Reader(page);
        for (; reader.HasMore(); Entries++)
        {
            var device = reader.ReadKey();
            var waiting = CollectionsMarshal.GetValueRefOrAddDefault(_devices, device, out var isKnown) ??= new(device);
            var rowsBefore = waiting.Rows;
            MemoryBytes += (isKnown ? 0 : DeviceOverhead) + AddEntry(waiting, device, reader, page);
            Rows += waiting.Rows - rowsBefore;
        }
    }

    /// <returns>The bytes of memory that it takes.</returns>
    private static int AddEntry(Waiting waiting, Key device, BinaryReader reader, byte[] page)
    {
        var start = (int)reader.BaseStream.Position;
        var series = reader.ReadInt32();
        if (series == JournalPage.Document)
        {
            return waiting.AddDocument(reader.ReadDocument(device));
        }

        if (series == JournalPage.Format1Document)
        {
            // The JSON has the path and the rank too.
            reader.ReadText();
            reader.ReadInt64();
            return waiting.AddDocument((DeviceDocument)StoreFormat.Decode<ArchivedRecord>(reader.ReadSized()));
        }

        ReadingChunk.Read(reader);
        var entry = page.AsSpan(start..(int)reader.BaseStream.Position);
        waiting.AddReading(series, entry);

        // The buffer doubles as it grows.
        return 2 * entry.Length;
    }

    /// <summary>One device's part. Readings stay encoded, which takes a third of the memory.</summary>
    internal sealed class Waiting(Key device)
    {
        private readonly ArrayBufferWriter<byte> _readings = new(64);
        private readonly List<int> _series = [];
        private readonly Dictionary<string, (DateTimeOffset? AsOf, Stamp Changed, byte[] Content)> _documents = [];

        public int Rows => _series.Count + _documents.Count;

        /// <summary>The documents, which are valid until the next entry is added.</summary>
        public IEnumerable<DeviceDocument> Documents =>
            _documents.Select(item => new DeviceDocument(device, item.Key, item.Value.Content)
            {
                AsOf = item.Value.AsOf,
                Changed = item.Value.Changed,
            });

        /// <summary>In the order of their arrival.</summary>
        public IEnumerable<DeviceReading> Readings()
        {
            using var reader = Bytes.Reader(_readings.WrittenSpan.ToArray());
            while (reader.HasMore())
            {
                yield return new(device, ReadingChunk.SeriesOf(reader.ReadInt32()), ReadingChunk.Read(reader));
            }
        }

        public void AddReading(int series, ReadOnlySpan<byte> entry)
        {
            _readings.Write(entry);
            if (!_series.Contains(series))
            {
                _series.Add(series);
            }
        }

        /// <returns>The bytes of memory that it adds.</returns>
        public int AddDocument(DeviceDocument document)
        {
            ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(_documents, document.Name, out var exists);
            if (!exists || document.AsOf >= held.AsOf)
            {
                // It is replaced in place, or each post would leave the collector something that has grown old.
                var isCopied =
                    held.Content?.Length == document.Content.Length
                    && document.Content.AsSpan().TryCopyTo(held.Content);
                held = (document.AsOf, document.Changed, isCopied ? held.Content! : document.Content);
            }

            return exists ? 0 : DocumentOverhead + document.Content.Length;
        }
    }
}

using System.Buffers;
using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>A stretch of the <see cref="Journal"/> in memory, by device.</summary>
internal sealed class Backlog
{
    // Roughly what the objects around a row's bytes take.
    private const int RowOverhead = 300;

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
        using var reader = new BinaryReader(new MemoryStream(page));
        for (; reader.BaseStream.Position < page.Length; Entries++)
        {
            var waiting = CollectionsMarshal.GetValueRefOrAddDefault(_devices, new(reader.ReadUInt64()), out _) ??=
                new();
            var (start, rows) = ((int)reader.BaseStream.Position, waiting.Rows);
            if (reader.ReadInt32() is not JournalPage.Document and var series)
            {
                ReadingChunk.Read(reader);
                waiting.AddReading(series, page.AsSpan(start..(int)reader.BaseStream.Position));
                MemoryBytes += 2 * (reader.BaseStream.Position - start);
            }
            else
            {
                waiting.AddDocument(reader.ReadText(), reader.ReadInt64(), reader.ReadSized());
                MemoryBytes += waiting.Rows > rows ? reader.BaseStream.Position - start : 0;
            }

            Rows += waiting.Rows - rows;
            MemoryBytes += (waiting.Rows - rows) * RowOverhead;
        }
    }

    /// <summary>One device's part. Readings stay encoded, which takes a third of the memory.</summary>
    internal sealed class Waiting
    {
        private readonly ArrayBufferWriter<byte> _readings = new(64);
        private readonly List<int> _series = [];
        private readonly Dictionary<string, (long Rank, byte[] Json)> _documents = [];

        /// <summary>The documents, which are valid until the next entry is added.</summary>
        public IEnumerable<(string Key, ArchiveRow Row)> Documents =>
            _documents.Select(item => (item.Key, new ArchiveRow(item.Value.Rank, null, null, item.Value.Json)));

        public int Rows => _series.Count + _documents.Count;

        /// <summary>In the order of their arrival.</summary>
        public IEnumerable<DeviceReading> Readings(Key device)
        {
            using var reader = new BinaryReader(new MemoryStream(_readings.WrittenSpan.ToArray()));
            while (reader.BaseStream.Position < reader.BaseStream.Length)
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

        public void AddDocument(string path, long rank, byte[] json)
        {
            ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(_documents, path, out var exists);
            if (!exists || rank >= held.Rank)
            {
                // In place, or each post would leave the collector something that has grown old.
                held = (
                    rank,
                    held.Json?.Length == json.Length && json.AsSpan().TryCopyTo(held.Json) ? held.Json : json
                );
            }
        }
    }
}

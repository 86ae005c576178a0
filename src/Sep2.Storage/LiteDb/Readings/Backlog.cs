using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>A stretch of the <see cref="Journal"/> in memory, by device.</summary>
internal sealed class Backlog
{
    // Roughly what the objects around a device's entries take, and those around a document's bytes.
    private const int DeviceOverhead = 130;
    private const int DocumentOverhead = 35;

    private readonly Dictionary<Key, Waiting> _devices = [];

    /// <summary>Its pages in the journal, oldest first.</summary>
    public Queue<(string Key, int Length)> Pages { get; } = [];

    public IReadOnlyCollection<Key> Devices => _devices.Keys;

    /// <summary>The readings and documents that it has been given.</summary>
    public long Count { get; private set; }

    public long DiskBytes { get; private set; }

    public long MemoryBytes { get; private set; }

    public Waiting? Of(Key device) => _devices.GetValueOrDefault(device);

    public void Remove(Key device) => _devices.Remove(device);

    public void AddPage(string key, int length)
    {
        Pages.Enqueue((key, length));
        DiskBytes += length;
    }

    public void Add(JournalEntry entry)
    {
        var waiting = CollectionsMarshal.GetValueRefOrAddDefault(_devices, entry.Device, out var isKnown) ??= new(
            entry.Device
        );
        MemoryBytes += (isKnown ? 0 : DeviceOverhead) + waiting.Add(entry);
        Count += entry.Count;
    }

    /// <summary>One device's part. It stays encoded, which takes a tenth of the memory.</summary>
    internal sealed class Waiting(Key device)
    {
        private byte[] _readings = [];
        private int _readingBytes;

        // In the order of their names.
        private byte[][] _documents = [];

        /// <inheritdoc cref="Backlog.Count"/>
        public int Count { get; private set; }

        public IEnumerable<DeviceDocument> Documents =>
            _documents.Select(written =>
            {
                using var reader = Bytes.Reader(written);
                return reader.ReadDocument(device);
            });

        /// <summary>In the order of their arrival.</summary>
        public List<DeviceReading> Readings()
        {
            var readings = new List<DeviceReading>(Count);
            using var reader = Bytes.Reader(_readings.AsMemory(0, _readingBytes));
            while (reader.HasMore())
            {
                readings.AddRange(reader.ReadReadings());
            }

            return readings;
        }

        /// <returns>The bytes of memory that it adds.</returns>
        public int Add(JournalEntry entry)
        {
            Count += entry.Count;
            return entry.IsDocument ? AddDocument(entry.Content) : AddReadings(entry.Content);
        }

        private int AddReadings(byte[] written)
        {
            var before = _readings.Length;
            if (_readingBytes + written.Length > before)
            {
                Array.Resize(ref _readings, Math.Max(_readingBytes + written.Length, 2 * before));
            }

            written.CopyTo(_readings, _readingBytes);
            _readingBytes += written.Length;
            return _readings.Length - before;
        }

        private int AddDocument(byte[] written)
        {
            var name = CurrentDocuments.NameOf(written, out var recency);
            var (low, high) = (0, _documents.Length);
            while (low < high)
            {
                var middle = (low + high) / 2;
                var order = CurrentDocuments.NameOf(_documents[middle], out var heldRecency).SequenceCompareTo(name);
                if (order == 0)
                {
                    Replace(middle, recency >= heldRecency ? written : _documents[middle]);
                    return 0;
                }

                (low, high) = order < 0 ? (middle + 1, high) : (low, middle);
            }

            _documents = [.. _documents.AsSpan(..low), written, .. _documents.AsSpan(low..)];
            return DocumentOverhead + written.Length;
        }

        // In place where it fits, or each post would leave the collector something that has grown old.
        private void Replace(int index, byte[] written)
        {
            if (_documents[index].Length == written.Length)
            {
                written.CopyTo(_documents[index], 0);
            }
            else
            {
                _documents[index] = written;
            }
        }
    }
}

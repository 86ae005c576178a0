using Sep2.Storage;

namespace Sep2.Faults;

/// <summary>A disk in memory that loses power. Each write that was not synced is then kept, dropped, or torn sector by sector.</summary>
internal sealed class FragileDisk(Random random) : IDisk
{
    private const int Sector = 512;

    private readonly Dictionary<string, FragileFile> _files = [];
    private long _fuse = long.MaxValue;

    public bool IsDead => Interlocked.Read(ref _fuse) < 0;

    /// <summary>How many unsynced writes were dropped or torn.</summary>
    public int Spoiled { get; private set; }

    public IDiskFile Open(string path, bool write) => _files.GetValueOrDefault(path) ?? (_files[path] = new(this));

    public void FailAfter(int operations) => _fuse = operations;

    public void PowerUp()
    {
        foreach (var file in _files.Values)
        {
            foreach (var (offset, bytes) in file.Unsynced)
            {
                var fate = random.Next(4);
                Spoiled += fate < 2 ? 1 : 0;
                if (bytes is null)
                {
                    file.Platter.SetLength(fate < 2 ? file.Platter.Length : offset);
                    continue;
                }

                for (int at = 0, length; fate > 0 && at < bytes.Length; at += length)
                {
                    length = (int)Math.Min(bytes.Length - at, Sector - ((offset + at) % Sector));
                    Put(file.Platter, offset + at, fate == 1 && random.Next(2) == 0 ? [] : bytes.AsSpan(at, length));
                }
            }

            file.Unsynced.Clear();
            file.Cache.SetLength(0);
            file.Platter.WriteTo(file.Cache);
        }

        _fuse = long.MaxValue;
    }

    private static void Put(MemoryStream stream, long offset, ReadOnlySpan<byte> bytes)
    {
        stream.Position = offset;
        stream.Write(bytes);
    }

    private void Burn() => _ = Interlocked.Decrement(ref _fuse) >= 0 ? true : throw new IOException("The power is off");

    private sealed class FragileFile(FragileDisk disk) : IDiskFile
    {
        public MemoryStream Cache { get; } = new();

        public MemoryStream Platter { get; } = new();

        /// <summary>Without bytes, it sets the length.</summary>
        public List<(long Offset, byte[]? Bytes)> Unsynced { get; } = [];

        public long Length
        {
            get => Cache.Length;
            set
            {
                disk.Burn();
                Cache.SetLength(value);
                Unsynced.Add((value, null));
            }
        }

        public int Read(Span<byte> buffer, long offset)
        {
            Cache.Position = offset;
            return Cache.Read(buffer);
        }

        public void Write(ReadOnlySpan<byte> bytes, long offset)
        {
            disk.Burn();
            Put(Cache, offset, bytes);
            Unsynced.Add((offset, bytes.ToArray()));
        }

        public void Sync()
        {
            disk.Burn();
            foreach (var (offset, bytes) in Unsynced)
            {
                Platter.SetLength(bytes is null ? offset : Platter.Length);
                Put(Platter, offset, bytes);
            }

            Unsynced.Clear();
        }

        // The file outlives its handle.
        public void Dispose() { }
    }
}

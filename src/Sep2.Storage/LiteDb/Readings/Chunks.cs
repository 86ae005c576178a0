namespace Sep2.Storage;

/// <summary>A chunk is the readings of one series in an hour or a day, oldest first. A large one continues in further rows, its parts.</summary>
internal sealed class Chunks(PackedTable rows)
{
    /// <summary>This keeps a row small. A chunk has further parts only if its first is full.</summary>
    public const int ReadingsPerPart = 4096;

    public PackedTable Rows => rows;

    /// <summary>The first part has the chunk's key, and each other adds the time of its first reading.</summary>
    public static string PartKey(string chunk, DateTimeOffset from) => $"{chunk}/{from.UtcTicks:x16}";

    /// <summary>Empty if there is no such chunk.</summary>
    public IEnumerable<Reading> Read(string chunk)
    {
        var first = FirstPartOf(chunk);
        return first.Count < ReadingsPerPart ? first : first.Concat(rows.Below(chunk + "/").SelectMany(ReadingsOf));
    }

    public Reading? NewestOf(string chunk) =>
        FirstPartOf(chunk) switch
        {
            [] => null,
            { Count: < ReadingsPerPart } only => only[^1],
            _ => ReadingsOf(rows.Between(chunk, chunk + StoreFormat.Last, descending: true).First())[^1],
        };

    /// <param name="added">In the order of their arrival. Each replaces any for the same time.</param>
    public void Add(string chunk, List<Reading> added)
    {
        var first = FirstPartOf(chunk);
        if (first.Count < ReadingsPerPart)
        {
            Write(chunk, chunk, ReadingChunk.Merged(first, added));
            return;
        }

        while (added.Count > 0)
        {
            var part = rows.Between(chunk, PartKey(chunk, added.Max(reading => reading.Time)), descending: true)
                .First();
            var held = ReadingsOf(part);
            var from = part.Key == chunk ? DateTimeOffset.MinValue : held[0].Time;
            Write(chunk, part.Key, ReadingChunk.Merged(held, added.FindAll(reading => reading.Time >= from)));
            added = added.FindAll(reading => reading.Time < from);
        }
    }

    /// <returns>What it held.</returns>
    public List<Reading> Remove(string chunk)
    {
        var parts = rows.Below(chunk).ToList();
        parts.ForEach(part => rows.Delete(part.Key));
        return [.. parts.SelectMany(ReadingsOf)];
    }

    /// <summary>With one seek for each. A key begins with its device.</summary>
    public IEnumerable<Key> Devices()
    {
        for (var from = ""; FirstKeyFrom(from) is { } key; )
        {
            var device = Key.Parse(key[..key.IndexOf('/', StringComparison.Ordinal)]);
            yield return device;
            from = FolderOf(device) + StoreFormat.Last;
        }
    }

    public string? FirstKeyFrom(string from, string last = BlockTable.End) =>
        rows.Between(from, last).FirstOrDefault().Key;

    public static string FolderOf(Key device) => $"{device}/";

    private static List<Reading> ReadingsOf(PackedRow part) => PackedReadings.DecodeRun(part.Value);

    private List<Reading> FirstPartOf(string chunk) => rows.Find(chunk) is { } run ? PackedReadings.DecodeRun(run) : [];

    private void Write(string chunk, string key, List<Reading> readings)
    {
        for (var start = 0; start < readings.Count; start += ReadingsPerPart)
        {
            var part =
                readings.Count <= ReadingsPerPart
                    ? readings
                    : readings.GetRange(start, Math.Min(ReadingsPerPart, readings.Count - start));
            rows.Put(start == 0 ? key : PartKey(chunk, part[0].Time), PackedReadings.EncodeRun(part));
        }
    }
}

/// <summary>Names a chunk.</summary>
/// <param name="Start">A whole hour.</param>
internal readonly record struct ChunkId(Key Device, Series Series, DateTimeOffset Start)
{
    /// <summary>Since the start of the calendar.</summary>
    public int Hour => HourOf(Start);

    public static int HourOf(DateTimeOffset time) => (int)(time.UtcTicks / TimeSpan.TicksPerHour);

    public static ChunkId Of(Key device, Series series, int hour) =>
        new(device, series, new(hour * TimeSpan.TicksPerHour, TimeSpan.Zero));

    public static int ParseNumber(string hex) =>
        int.Parse(hex, System.Globalization.NumberStyles.HexNumber, System.Globalization.CultureInfo.InvariantCulture);
}

namespace Sep2.Storage;

/// <summary>Chunks in the order of device, series and time: the intervals, and the raw readings of format 1.</summary>
/// <param name="length">The time that a chunk covers.</param>
internal sealed class SeriesChunks(PackedTable rows, TimeSpan length)
{
    private const int ChunksPerStep = 200;

    private readonly Chunks _chunks = new(rows);

    public static string KeyOf(ChunkId chunk) => $"{FolderOf(chunk.Device, chunk.Series)}{chunk.Hour:x7}";

    public IEnumerable<Key> Devices() => _chunks.Devices();

    public ChunkId ChunkOf(Key device, Series series, DateTimeOffset time) => new(device, series, time.Floor(length));

    public IEnumerable<ChunkId> ChunksOf(Key device) =>
        rows.Below(Chunks.FolderOf(device)).Select(row => Parse(row.Key)).Distinct();

    public IEnumerable<Reading> Read(ChunkId chunk) => _chunks.Read(KeyOf(chunk));

    public IEnumerable<Reading> Read(Key device, Series series, Interval window) =>
        rows.Between(
                KeyOf(ChunkOf(device, series, window.Start)),
                KeyOf(ChunkOf(device, series, window.End)) + StoreFormat.Last
            )
            .SelectMany(part => PackedReadings.DecodeRun(part.Value))
            .Where(reading => window.Contains(reading.Time));

    public IEnumerable<Series> SeriesOf(Key device) => LastPartsOf(device).Select(last => last.Series);

    public IEnumerable<DeviceReading> Latest(Key device) =>
        LastPartsOf(device)
            .Select(last => new DeviceReading(device, last.Series, PackedReadings.DecodeRun(last.Run)[^1]));

    public void Add(Key device, Series series, IEnumerable<Reading> readings)
    {
        foreach (var added in readings.GroupBy(reading => ChunkOf(device, series, reading.Time)))
        {
            _chunks.Add(KeyOf(added.Key), [.. added]);
        }
    }

    /// <summary>One short step of removing the chunks that start before a time.</summary>
    /// <returns>Where the next step starts, or null after the last; and how many readings went.</returns>
    public (string? Next, int Count) Remove(
        string from,
        DateTimeOffset before,
        Action<ChunkId, List<Reading>>? removed = null
    )
    {
        var count = 0;
        for (var step = 0; step < ChunksPerStep; step++)
        {
            if (_chunks.FirstKeyFrom(from) is not { } key)
            {
                return (null, count);
            }

            // A series' old chunks come first, so one seek passes over all that stay.
            var chunk = Parse(key);
            from = chunk.Start < before ? key : FolderOf(chunk.Device, chunk.Series) + StoreFormat.Last;
            if (chunk.Start < before)
            {
                var readings = _chunks.Remove(key);
                removed?.Invoke(chunk, readings);
                count += readings.Count;
            }
        }

        return (from, count);
    }

    private static string FolderOf(Key device, Series series) => $"{device}/{ReadingChunk.NumberOf(series):x6}/";

    private static ChunkId Parse(string key)
    {
        var parts = key.Split('/');
        return ChunkId.Of(
            Key.Parse(parts[0]),
            ReadingChunk.SeriesOf(ChunkId.ParseNumber(parts[1])),
            ChunkId.ParseNumber(parts[2])
        );
    }

    /// <summary>Walks backwards, with one seek for each series.</summary>
    private IEnumerable<(Series Series, ReadOnlyMemory<byte> Run)> LastPartsOf(Key device)
    {
        var folder = Chunks.FolderOf(device);
        for (
            var below = folder + StoreFormat.Last;
            rows.Between(folder, below, descending: true).FirstOrDefault() is { Key: not null } part;

        )
        {
            var series = Parse(part.Key).Series;
            yield return (series, part.Value);
            below = FolderOf(device, series);
        }
    }
}

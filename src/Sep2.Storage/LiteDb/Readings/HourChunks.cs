namespace Sep2.Storage;

/// <summary>
/// The raw readings, in the order of device, hour and series. All that a device has just posted is then in one block.
/// After its newest hour comes its catalogue, which has the first and the last hour of each series.
/// </summary>
internal sealed class HourChunks(PackedTable rows)
{
    // It sorts after every hour.
    private const string CatalogueName = "series";
    private const int ChunksPerStep = 200;

    private readonly Chunks _chunks = new(rows);

    public static string KeyOf(ChunkId chunk) =>
        $"{chunk.Device}/{chunk.Hour:x7}/{ReadingChunk.NumberOf(chunk.Series):x6}";

    public static ChunkId ChunkOf(DeviceReading found) =>
        ChunkId.Of(found.Device, found.Series, ChunkId.HourOf(found.Reading.Time));

    public IEnumerable<Key> Devices() => _chunks.Devices();

    public IEnumerable<ChunkId> ChunksOf(Key device) =>
        rows.Below(Chunks.FolderOf(device)).Select(row => Parse(row.Key)).OfType<ChunkId>().Distinct();

    /// <summary>A series stays listed for as long as the device has raw readings of any.</summary>
    public Dictionary<Series, HourSpan> CatalogueOf(Key device)
    {
        var catalogue = new Dictionary<Series, HourSpan>();
        using var reader = Bytes.Reader(rows.Find(CatalogueKeyOf(device)) ?? default);
        while (reader.HasMore())
        {
            catalogue[ReadingChunk.SeriesOf(reader.ReadInt32())] = new(reader.ReadInt32(), reader.ReadInt32());
        }

        return catalogue;
    }

    public IEnumerable<Reading> Read(ChunkId chunk) => _chunks.Read(KeyOf(chunk));

    /// <param name="span">The series' entry in the catalogue.</param>
    public IEnumerable<Reading> Read(Key device, Series series, HourSpan span, Interval window)
    {
        var last = Math.Min(span.Last, ChunkId.HourOf(window.End));
        for (var hour = Math.Max(span.First, ChunkId.HourOf(window.Start)); hour <= last; hour++)
        {
            var (key, isFound) = (KeyOf(ChunkId.Of(device, series, hour)), false);
            foreach (var reading in _chunks.Read(key))
            {
                isFound = true;
                if (window.Contains(reading.Time))
                {
                    yield return reading;
                }
            }

            // One seek passes over the hours in which the device posted nothing.
            if (!isFound && hour < last)
            {
                var next = _chunks.FirstKeyFrom(key, KeyOf(ChunkId.Of(device, series, last)));
                hour = next is null ? last : Math.Max(hour, Parse(next)!.Value.Hour - 1);
            }
        }
    }

    public IEnumerable<DeviceReading> Latest(Key device)
    {
        foreach (var (series, span) in CatalogueOf(device))
        {
            if (_chunks.NewestOf(KeyOf(ChunkId.Of(device, series, span.Last))) is { } newest)
            {
                yield return new(device, series, newest);
            }
        }
    }

    /// <summary>Each chunk is rewritten once, however many of the readings fall into it.</summary>
    /// <param name="readings">Of that device, in the order of their arrival.</param>
    public void Add(Key device, IEnumerable<DeviceReading> readings)
    {
        var (catalogue, hasGrown) = (CatalogueOf(device), false);
        foreach (var added in readings.GroupBy(ChunkOf, found => found.Reading))
        {
            var (series, hour) = (added.Key.Series, added.Key.Hour);
            _chunks.Add(KeyOf(added.Key), [.. added]);
            var isKnown = catalogue.TryGetValue(series, out var span);
            catalogue[series] = isKnown ? new(Math.Min(span.First, hour), Math.Max(span.Last, hour)) : new(hour, hour);
            hasGrown |= !isKnown || catalogue[series] != span;
        }

        if (hasGrown)
        {
            rows.Put(CatalogueKeyOf(device), Encode(catalogue));
        }
    }

    /// <inheritdoc cref="SeriesChunks.Remove"/>
    public (string? Next, int Count) Remove(string from, DateTimeOffset before, Action<ChunkId, List<Reading>> removed)
    {
        var count = 0;
        for (var step = 0; step < ChunksPerStep; step++)
        {
            if (_chunks.FirstKeyFrom(from) is not { } key)
            {
                return (null, count);
            }

            var folder = key[..(key.IndexOf('/', StringComparison.Ordinal) + 1)];
            if (Parse(key) is { } chunk && chunk.Start < before)
            {
                var readings = _chunks.Remove(from = key);
                removed(chunk, readings);
                count += readings.Count;
                continue;
            }

            if (key == folder + CatalogueName && _chunks.FirstKeyFrom(folder) == key)
            {
                rows.Delete(key);
            }

            from = folder + StoreFormat.Last;
        }

        return (from, count);
    }

    private static string CatalogueKeyOf(Key device) => Chunks.FolderOf(device) + CatalogueName;

    private static byte[] Encode(Dictionary<Series, HourSpan> catalogue) =>
        Bytes.Of(writer =>
        {
            foreach (var (series, span) in catalogue)
            {
                writer.Write(ReadingChunk.NumberOf(series));
                writer.Write(span.First);
                writer.Write(span.Last);
            }
        });

    /// <returns>Null for a catalogue.</returns>
    private static ChunkId? Parse(string key) =>
        key.Split('/') is [var device, var hour, var series, ..]
            ? ChunkId.Of(
                Key.Parse(device),
                ReadingChunk.SeriesOf(ChunkId.ParseNumber(series)),
                ChunkId.ParseNumber(hour)
            )
            : null;
}

/// <summary>Both ends are included. See <see cref="ChunkId.Hour"/>.</summary>
internal readonly record struct HourSpan(int First, int Last);

namespace Sep2.Storage;

/// <summary>Raw readings in chunks of an hour, and what they were rolled up into in chunks of a day. Reads include the journal.</summary>
/// <param name="format1">The raw readings that format 1 stored. Each retention run moves what is left of them.</param>
internal sealed class ReadingTable(HourChunks raw, SeriesChunks format1, SeriesChunks intervals, Journal journal)
{
    /// <inheritdoc cref="HourChunks.Add"/>
    public void Add(Key device, IEnumerable<DeviceReading> readings) => raw.Add(device, readings);

    public void Import(StoreEntry.Readings entry)
    {
        var (device, series, rolledUp, chunk) = entry;
        if (rolledUp)
        {
            intervals.Add(device, series, ReadingChunk.Decode(chunk));
        }
        else
        {
            raw.Add(device, ReadingChunk.Decode(chunk).Select(reading => new DeviceReading(device, series, reading)));
        }
    }

    public IReadOnlyList<Reading> Read(Key device, Series series, Interval window, int limit)
    {
        var waiting = journal
            .ReadingsOf(device)
            .Where(found => found.Series == series && window.Contains(found.Reading.Time))
            .Select(found => found.Reading);
        var stored = raw.CatalogueOf(device).TryGetValue(series, out var span)
            ? raw.Read(device, series, span, window)
            : [];
        return ReadingChunk.Combined(
            intervals.Read(device, series, window).Take(limit),
            waiting,
            stored.Take(limit).Concat(format1.Read(device, series, window).Take(limit)),
            limit
        );
    }

    /// <inheritdoc cref="IFleetStore.ReadWindowAsync"/>
    public IEnumerable<DeviceReading> Read(Key device, Interval window, Func<Series, bool> isWanted)
    {
        var waiting = journal
            .ReadingsOf(device)
            .Where(found => window.Contains(found.Reading.Time) && isWanted(found.Series))
            .ToLookup(found => found.Series, found => found.Reading);
        var catalogue = raw.CatalogueOf(device);
        var (rolledUp, old) = (intervals.SeriesOf(device).ToList(), format1.SeriesOf(device).ToList());
        var all = catalogue.Keys.Union(rolledUp).Union(old).Union(waiting.Select(same => same.Key));
        foreach (var series in all.Where(isWanted).OrderBy(ReadingChunk.NumberOf))
        {
            var stored = catalogue.TryGetValue(series, out var span) ? raw.Read(device, series, span, window) : [];
            var readings = ReadingChunk.Combined(
                rolledUp.Contains(series) ? intervals.Read(device, series, window) : [],
                waiting[series],
                old.Contains(series) ? stored.Concat(format1.Read(device, series, window)) : stored,
                int.MaxValue
            );
            foreach (var reading in readings)
            {
                yield return new(device, series, reading);
            }
        }
    }

    public IReadOnlyList<DeviceReading> Latest(Key device) =>
        ReadingChunk.Newest([
            .. intervals.Latest(device),
            .. journal.ReadingsOf(device).Reverse(),
            .. raw.Latest(device),
            .. format1.Latest(device),
        ]);

    /// <summary>One step of moving the readings of format 1. One that has been posted again since stays as it is.</summary>
    /// <inheritdoc cref="SeriesChunks.Remove" path="/returns"/>
    public (string? Next, int Count) MoveFormat1(string from) =>
        format1.Remove(from, DateTimeOffset.MaxValue, (chunk, readings) =>
            raw.Add(
                chunk.Device,
                readings
                    .Concat([.. raw.Read(chunk)])
                    .Select(reading => new DeviceReading(chunk.Device, chunk.Series, reading))
            )
        );

    /// <summary>One step of rolling raw readings up.</summary>
    /// <inheritdoc cref="SeriesChunks.Remove" path="/returns"/>
    public (string? Next, int Count) RollUp(string from, ReadingExpiry expiry) =>
        raw.Remove(from, expiry.RawBefore, (chunk, readings) =>
        {
            var (device, series, start) = chunk;
            DateTimeOffset IntervalOf(Reading reading) => reading.Time.Floor(expiry.Interval);
            var held = intervals.Read(intervals.ChunkOf(device, series, start)).Select(IntervalOf).ToList();
            intervals.Add(device, series, Rollup.Of(series, readings, expiry.Interval).ExceptBy(held, IntervalOf));
        });

    /// <summary>One short step of deleting old intervals.</summary>
    public (string? Next, int Count) ExpireIntervals(string from, DateTimeOffset before) =>
        intervals.Remove(from, before);

    /// <summary>Each chunk once, with its parts and what waits for it joined.</summary>
    public IEnumerable<StoreEntry> Export()
    {
        foreach (var device in raw.Devices().Union(format1.Devices()).Union(journal.Devices))
        {
            var waiting = journal.ReadingsOf(device).ToLookup(HourChunks.ChunkOf, found => found.Reading);
            var old = format1.ChunksOf(device).ToHashSet();
            foreach (var chunk in raw.ChunksOf(device).Union(old).Union(waiting.Select(same => same.Key)).ToList())
            {
                var stored = raw.Read(chunk).Concat(old.Contains(chunk) ? format1.Read(chunk) : []);
                var readings = ReadingChunk.Combined([], waiting[chunk], stored, int.MaxValue);
                yield return new StoreEntry.Readings(
                    device,
                    chunk.Series,
                    RolledUp: false,
                    ReadingChunk.Encode(readings)
                );
            }
        }

        foreach (var chunk in intervals.Devices().SelectMany(device => intervals.ChunksOf(device).ToList()))
        {
            yield return new StoreEntry.Readings(
                chunk.Device,
                chunk.Series,
                RolledUp: true,
                ReadingChunk.Encode(intervals.Read(chunk))
            );
        }
    }
}

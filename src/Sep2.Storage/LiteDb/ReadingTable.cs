using LiteDB;

namespace Sep2.Storage;

/// <summary>Raw readings in chunks of an hour, and what they were rolled up into in chunks of a day. Reads include the journal.</summary>
internal sealed class ReadingTable(Table raw, Table intervals, Journal journal)
{
    /// <summary>LiteDB refuses a document above 16 MB, so a chunk with more readings than this continues in further ones, its parts.</summary>
    public const int ReadingsPerPart = 4096;

    private const int ChunksPerStep = 100;

    /// <summary>Each chunk is rewritten once, however many of the readings fall into it.</summary>
    public void Add(IEnumerable<DeviceReading> readings, bool rolledUp)
    {
        var table = rolledUp ? intervals : raw;
        foreach (var added in ByChunk(table, readings))
        {
            for (List<Reading> rest = [.. added]; rest.Count > 0; )
            {
                rest = AddToLastPart(table, added.Key, rest);
            }
        }
    }

    public IReadOnlyList<Reading> Read(Key device, Series series, Interval window, int limit)
    {
        var waiting = journal.ReadingsOf(device).Where(found => found.Series == series).Select(found => found.Reading);
        return ReadingChunk.Combined(
            Read(intervals, device, series, window).Take(limit),
            waiting.Where(reading => window.Contains(reading.Time)),
            Read(raw, device, series, window).Take(limit),
            limit
        );
    }

    /// <inheritdoc cref="IFleetStore.ReadWindowAsync"/>
    public IEnumerable<DeviceReading> Read(Key device, Interval window, Func<Series, bool> isWanted)
    {
        var waiting = journal
            .ReadingsOf(device)
            .Where(found => window.Contains(found.Reading.Time))
            .ToLookup(found => found.Series, found => found.Reading);
        var rolledUp = SeriesIn(intervals, device).ToList();
        foreach (
            var series in SeriesIn(raw, device)
                .Union(rolledUp)
                .Union(waiting.Select(same => same.Key))
                .Where(isWanted)
                .OrderBy(ReadingChunk.NumberOf)
        )
        {
            var readings = ReadingChunk.Combined(
                rolledUp.Contains(series) ? Read(intervals, device, series, window) : [],
                waiting[series],
                Read(raw, device, series, window),
                int.MaxValue
            );
            foreach (var reading in readings)
            {
                yield return new(device, series, reading);
            }
        }
    }

    public IReadOnlyList<DeviceReading> Latest(Key device) =>
        ReadingChunk.Newest(
            Latest(intervals, device).Concat(journal.ReadingsOf(device).Reverse()).Concat(Latest(raw, device))
        );

    /// <summary>One step of rolling raw readings up.</summary>
    /// <returns>Where the next step starts, or null after the last; and how many readings went.</returns>
    public (string? Next, int Count) RollUp(string from, ReadingExpiry expiry) =>
        Sweep(raw, from, expiry.RawBefore, (device, series, readings) =>
        {
            var held = intervals.Find(KeyOf(intervals, device, series, readings[0].Time)) is { } chunk
                ? ReadingsOf(chunk)
                : [];
            var rolledUp = Rollup
                .Of(series, readings, expiry.Interval)
                .ExceptBy(held.Select(reading => reading.Time.Floor(expiry.Interval)), reading =>
                    reading.Time.Floor(expiry.Interval)
                );
            Add(rolledUp.Select(reading => new DeviceReading(device, series, reading)), rolledUp: true);
        });

    /// <summary>One short step of deleting old intervals.</summary>
    public (string? Next, int Count) ExpireIntervals(string from, DateTimeOffset before) =>
        Sweep(intervals, from, before, null);

    public IEnumerable<StoreEntry> Export()
    {
        static StoreEntry Entry(string key, bool rolledUp, byte[] chunk) =>
            ReadingChunk.Parse(key) is var (device, series, _)
                ? new StoreEntry.Readings(device, series, rolledUp, chunk)
                : null!;

        var waiting = journal
            .Devices.SelectMany(device => ByChunk(raw, journal.ReadingsOf(device)))
            .ToDictionary(added => added.Key, added => ReadingChunk.Merge(null, added));
        foreach (var (key, chunk) in Chunks(raw))
        {
            yield return Entry(
                key,
                rolledUp: false,
                waiting.Remove(key, out var added) ? ReadingChunk.Merge(chunk, ReadingChunk.Decode(added)) : chunk
            );
        }

        foreach (
            var entry in waiting
                .Select(item => Entry(item.Key, rolledUp: false, item.Value))
                .Concat(Chunks(intervals).Select(item => Entry(item.Key, rolledUp: true, item.Chunk)))
        )
        {
            yield return entry;
        }
    }

    private static IEnumerable<Reading> ReadingsOf(BsonDocument chunk) =>
        ReadingChunk.Decode(chunk["readings"].AsBinary);

    /// <summary>The first part has the chunk's key, and each other adds the time of its first reading.</summary>
    private static string PartKey(string chunk, DateTimeOffset from) => $"{chunk}/{from.UtcTicks:x16}";

    /// <returns>The readings that belong to earlier parts.</returns>
    private static List<Reading> AddToLastPart(Table table, string chunk, List<Reading> added)
    {
        var held = table
            .Between(chunk, PartKey(chunk, added.Max(reading => reading.Time)), descending: true)
            .FirstOrDefault();
        var key = held is null ? chunk : Table.KeyOf(held);
        var from = key == chunk ? DateTimeOffset.MinValue : ReadingsOf(held!).First().Time;
        foreach (
            var (index, part) in ReadingChunk
                .Merged(held?["readings"].AsBinary, added.Where(reading => reading.Time >= from))
                .Chunk(ReadingsPerPart)
                .Index()
        )
        {
            table.Put(
                index == 0 ? key : PartKey(chunk, part[0].Time),
                new() { ["readings"] = ReadingChunk.Encode(part) }
            );
        }

        return added.FindAll(reading => reading.Time < from);
    }

    /// <summary>Each with its parts joined.</summary>
    private static IEnumerable<(string Key, byte[] Chunk)> Chunks(Table table)
    {
        var (key, joined) = ((string?)null, new List<byte>());
        foreach (var part in table.All())
        {
            if (key is not null && !Table.KeyOf(part).StartsWith(key, StringComparison.Ordinal))
            {
                yield return (key, [.. joined]);
                (key, joined) = (null, []);
            }

            key ??= Table.KeyOf(part);
            joined.AddRange(part["readings"].AsBinary);
        }

        if (key is not null)
        {
            yield return (key, [.. joined]);
        }
    }

    private static IEnumerable<Series> SeriesIn(Table table, Key device) =>
        LastChunks(table, device).Select(last => last.Series);

    private static IEnumerable<DeviceReading> Latest(Table table, Key device) =>
        LastChunks(table, device).Select(last => new DeviceReading(device, last.Series, ReadingsOf(last.Chunk).Last()));

    /// <summary>Walks backwards, with one seek for each series.</summary>
    private static IEnumerable<(Series Series, BsonDocument Chunk)> LastChunks(Table table, Key device)
    {
        var folder = ReadingChunk.FolderOf(device);
        for (
            var below = folder + StoreFormat.Last;
            table.Between(folder, below, descending: true).FirstOrDefault() is { } chunk;

        )
        {
            var series = ReadingChunk.Parse(Table.KeyOf(chunk)).Series;
            yield return (series, chunk);
            below = ReadingChunk.FolderOf(device, series);
        }
    }

    // A series' old chunks come first, so one seek passes over all that stay.
    private static (string? Next, int Count) Sweep(
        Table table,
        string from,
        DateTimeOffset before,
        Action<Key, Series, List<Reading>>? expiring
    )
    {
        var count = 0;
        for (var step = 0; step < ChunksPerStep; step++)
        {
            if (table.Between(from, $"{StoreFormat.Last}").FirstOrDefault() is not { } chunk)
            {
                return (null, count);
            }

            var (device, series, start) = ReadingChunk.Parse(from = Table.KeyOf(chunk));
            if (start < before)
            {
                var parts = table.Below(from).ToList();
                var readings = parts.SelectMany(ReadingsOf).ToList();
                expiring?.Invoke(device, series, readings);
                parts.ForEach(part => table.Delete(Table.KeyOf(part)));
                count += readings.Count;
            }
            else
            {
                from = ReadingChunk.FolderOf(device, series) + StoreFormat.Last;
            }
        }

        return (from, count);
    }

    private IEnumerable<Reading> Read(Table table, Key device, Series series, Interval window) =>
        table
            .Between(
                KeyOf(table, device, series, window.Start),
                KeyOf(table, device, series, window.End) + StoreFormat.Last
            )
            .SelectMany(ReadingsOf)
            .Where(reading => window.Contains(reading.Time));

    private IEnumerable<IGrouping<string, Reading>> ByChunk(Table table, IEnumerable<DeviceReading> readings) =>
        readings.GroupBy(found => KeyOf(table, found.Device, found.Series, found.Reading.Time), found => found.Reading);

    private string KeyOf(Table table, Key device, Series series, DateTimeOffset time) =>
        ReadingChunk.KeyOf(device, series, table == intervals ? time.Floor(TimeSpan.FromDays(1)) : time);
}

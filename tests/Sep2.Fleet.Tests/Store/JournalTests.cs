using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class JournalTests : IDisposable
{
    private static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly Series[] Kinds = [new(Quantity.W), new(Quantity.V, Phase: Phase.A)];

    private readonly TempFolder _folder = new();
    private readonly Dictionary<(Key Device, Series Series, DateTimeOffset Time), Reading> _readings = [];
    private readonly Dictionary<string, DeviceDocument> _documents = [];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Answers_and_backups_are_the_same_wherever_a_fold_stands_and_whenever_the_store_is_reopened(int seed)
    {
        var (random, engine, reopenedInFold, finished) = (new Random(seed), Open(), 0, 0);
        for (var step = 0; step < 60; step++)
        {
            switch (random.Next(10))
            {
                case < 4:
                    engine.StoreTelemetry([Posts(random, random.Next(2) == 0 ? 3 : 300), Posts(random, 3)], default);
                    break;
                case 4:
                    engine.Sweep();
                    break;
                case < 9:
                    finished += engine.Fold() ? 0 : 1;
                    break;
                default:
                    reopenedInFold += engine.Journal.IsFolding ? 1 : 0;
                    engine.Dispose();
                    engine = Open();
                    break;
            }

            CheckDevice(engine, new((ulong)random.Next(120)));
            CheckExport(engine);
        }

        engine.Dispose();
        Assert.True(reopenedInFold > 0 && finished > 0, $"{reopenedInFold} reopenings in a fold, {finished} folds");
    }

    [Fact]
    public async Task The_store_folds_by_itself_once_enough_has_come()
    {
        await using (var store = new LiteDbStore(_folder.Path))
        {
            var change = new Change("test", Start);
            Enumerable
                .Range(0, Journal.MinEntries)
                .ToList()
                .ForEach(second =>
                    change.Add(new(new(1), Kinds[0], new(Start.AddSeconds(second), default, second, Quality.Good)))
                );
            await store.TryCommitAsync(change);
        }

        using var engine = Open();
        Assert.True(engine.Journal.IsEmpty);
        Assert.Equal(Journal.MinEntries, engine.Readings.Read(new(1), Kinds[0], Interval.Always, int.MaxValue).Count);
    }

    [Fact]
    public void An_hour_that_is_too_large_for_one_document_is_kept_whole()
    {
        using var engine = Open();
        var hour = Enumerable
            .Range(0, 900_000)
            .Select(index => new Reading(Start.AddMilliseconds(4 * index), default, index, Quality.Good))
            .ToList();

        engine.Import([new StoreEntry.Readings(new(1), Kinds[0], false, ReadingChunk.Encode(hour))]);

        Assert.True(hour.SequenceEqual(engine.Readings.Read(new(1), Kinds[0], Interval.Always, int.MaxValue)));
    }

    // The sample store of format 1 is too small to have a second part, so this stands in for it.
    [Fact]
    public void Readings_of_format_1_are_read_with_newer_ones_before_and_after_they_are_moved()
    {
        var (device, series) = (new Key(1), Kinds[0]);
        var old = Enumerable
            .Range(0, 4100)
            .Select(tick => new Reading(Start.AddTicks(tick), default, 1, Quality.Good))
            .ToList();
        Open().Dispose();
        using (var files = new LiteDbFiles(Disk.Real, _folder[LiteDbStore.FileName], write: true, long.MaxValue))
        {
            var (table, hour) = (
                new Table(files.Database, "readings"),
                $"000000000001/000000/{Start.UtcTicks / TimeSpan.TicksPerHour:x7}"
            );
            table.Put(hour, new() { ["readings"] = ReadingChunk.Encode(old[..4096]) });
            table.Put($"{hour}/{Start.UtcTicks + 4096:x16}", new() { ["readings"] = ReadingChunk.Encode(old[4096..]) });
        }

        using var engine = Open();
        Reading[] posted = [old[7] with { Value = 2 }, new(Start.AddMinutes(1), default, 3, Quality.Good)];
        var change = new Change("test", Start);
        Array.ForEach(posted, reading => change.Add(new(device, series, reading)));
        old.Concat(posted).ToList().ForEach(reading => _readings[(device, series, reading.Time)] = reading);
        var expected = _readings.Values.OrderBy(reading => reading.Time).ToList();
        Assert.Equal(old[^1], Assert.Single(engine.Readings.Latest(device)).Reading);

        Action[] steps =
        [
            () => engine.StoreTelemetry([change], default),
            () => engine.Fold(),
            () => Assert.Equal((null, 4100), engine.Transact(() => engine.Readings.MoveFormat1(""))),
        ];
        foreach (var step in steps)
        {
            step();
            Assert.Equal(expected, engine.Readings.Read(device, series, Interval.Always, int.MaxValue));
            Assert.Equal(
                expected,
                engine.Readings.Read(device, Interval.Always, _ => true).Select(found => found.Reading)
            );
            CheckExport(engine);
        }
    }

    [Fact]
    public void A_series_is_found_across_hours_in_which_only_others_or_none_were_posted()
    {
        using var engine = Open();
        var change = new Change("test", Start);
        int[] hours = [0, 1, 5, 9000, 9002];
        foreach (
            var (kind, hour) in hours
                .Select(hour => (1, hour))
                .Concat([(0, 2), (0, 5), (0, 8999), (0, 9001), (0, 9500)])
        )
        {
            change.Add(new(new(1), Kinds[kind], new(Start.AddHours(hour), default, hour, Quality.Good)));
        }

        engine.StoreTelemetry([change], default);
        engine.Fold();

        Assert.Equal(
            hours,
            engine.Readings.Read(new(1), Kinds[1], Interval.Always, 9).Select(reading => (int)reading.Value!)
        );
        Assert.Equal([9500, 9002], engine.Readings.Latest(new(1)).Select(found => (int)found.Reading.Value!));
    }

    [Fact]
    public void The_parts_of_an_hour_take_late_readings_and_are_read_backed_up_and_rolled_up_as_one()
    {
        using var engine = Open();
        var (random, device) = (new Random(1), new Key(1));
        for (var round = 0; round < 8; round++)
        {
            var change = new Change("test", Start);
            for (var count = 0; count < Chunks.ReadingsPerPart; count++)
            {
                var time = Start.AddMilliseconds(200 * random.Next(36_000));
                change.Add(
                    new(
                        device,
                        Kinds[0],
                        _readings[(device, Kinds[0], time)] = new(time, default, random.Next(), Quality.Good)
                    )
                );
            }

            engine.StoreTelemetry([change], default);
            CheckExport(engine);
            while (engine.Fold()) { }
        }

        var all = _readings.Values.OrderBy(reading => reading.Time).ToList();
        var window = new Interval(Start.AddMinutes(50), Start.AddMinutes(115));
        Assert.Equal(
            all.Where(reading => window.Contains(reading.Time)),
            engine.Readings.Read(device, Kinds[0], window, int.MaxValue)
        );
        Assert.Equal(all[^1], Assert.Single(engine.Readings.Latest(device)).Reading);
        CheckExport(engine);

        var quarter = TimeSpan.FromMinutes(15);
        Assert.Equal(
            (null, all.Count),
            engine.Transact(() => engine.Readings.RollUp("", new(Start.AddHours(2), quarter, default)))
        );
        Assert.Equal(
            all.GroupBy(reading => reading.Time.Hour).SelectMany(hour => Rollup.Of(Kinds[0], [.. hour], quarter)),
            engine.Readings.Read(device, Kinds[0], Interval.Always, int.MaxValue)
        );
    }

    public void Dispose() => _folder.Dispose();

    private static string Show(DeviceDocument? document) =>
        document is null ? "none" : $"{document.Path()} {Convert.ToHexString(document.Content)}";

    private static string Show(byte[] json) => Show(StoreFormat.Decode<ArchivedRecord>(json) as DeviceDocument);

    private LiteDbEngine Open() => new(Disk.Real, _folder[LiteDbStore.FileName], write: true);

    // Few times, so that readings replace each other, and documents come late.
    private Change Posts(Random random, int count)
    {
        var change = new Change("test", Start);
        for (var post = 0; post < count; post++)
        {
            var (device, kind, time) = (
                new Key((ulong)random.Next(120)),
                random.Next(2),
                Start.AddMinutes(25 * random.Next(5))
            );
            change.Add(
                new(
                    device,
                    Kinds[kind],
                    _readings[(device, Kinds[kind], time)] = new(time, default, random.Next(), Quality.Good)
                )
            );
            var document = new DeviceDocument(device, $"m/{kind}", BitConverter.GetBytes(random.Next()))
            {
                AsOf = time,
            };
            change.Archive(document);
            _documents[document.Path()] =
                _documents.GetValueOrDefault(document.Path()) is { } held && held.AsOf > time ? held : document;
        }

        return change;
    }

    private void CheckDevice(LiteDbEngine engine, Key device)
    {
        List<Reading> Expected(Series series) =>
            [
                .. _readings
                    .Where(item => item.Key.Device == device && item.Key.Series == series)
                    .Select(item => item.Value)
                    .OrderBy(reading => reading.Time),
            ];
        Assert.Equal(
            Expected(Kinds[0]).Where(reading => reading.Time > Start).Take(3),
            engine.Readings.Read(device, Kinds[0], new(Start.AddTicks(1), Start.AddDays(1)), 3)
        );
        Assert.Equal(
            Kinds.SelectMany(series => Expected(series).TakeLast(1)),
            engine.Readings.Latest(device).Select(latest => latest.Reading)
        );

        var (path, folder) = (DeviceDocument.PathOf(device, "m/1"), DeviceDocument.PathOf(device, "m/"));
        Assert.Equal(Show(_documents.GetValueOrDefault(path)), Show(engine.FindArchived(path) as DeviceDocument));
        Assert.Equal(
            _documents
                .Values.Where(document => document.Device == device)
                .Select(Show)
                .OrderDescending(StringComparer.Ordinal),
            engine.Archived(new(folder) { Descending = true }).Select(item => Show(item.Row.Json))
        );
    }

    private void CheckExport(LiteDbEngine engine)
    {
        var entries = engine.Export().ToList();
        var readings = entries
            .OfType<StoreEntry.Readings>()
            .SelectMany(entry =>
                ReadingChunk
                    .Decode(entry.Chunk)
                    .Select(reading => KeyValuePair.Create((entry.Device, entry.Series, reading.Time), reading))
            )
            .ToList();
        Assert.Equal(_readings.Count, readings.Count);
        Assert.True(_readings.ToHashSet().SetEquals(readings));
        Assert.Equal(
            _documents.Values.Select(Show).Order(),
            entries.OfType<StoreEntry.Archived>().Select(entry => Show(entry.Json)).Order()
        );
    }
}

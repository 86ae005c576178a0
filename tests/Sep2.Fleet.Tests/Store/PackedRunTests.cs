using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

/// <summary>Readings in runs on PostgreSQL, and how those of format 1 get there.</summary>
public sealed class PackedRunTests : EngineTests
{
    private static readonly Series[] Kinds = [new(Quantity.W), new(Quantity.V, Phase: Phase.A)];

    [Fact]
    public void Packing_changes_no_bit_of_a_reading()
    {
        var random = new Random(1);
        double?[] values = [null, 0.0, -0.0, 0.1, double.MaxValue, double.Epsilon];
        var readings = Enumerable
            .Range(0, 5000)
            .Select(number =>
            {
                var sent = new SentValue(
                    random.NextInt64(-1L << random.Next(1, 48), 1L << 20),
                    (sbyte)random.Next(-12, 13)
                );
                var time =
                    number % 2 == 0
                        ? Clock.GetUtcNow().AddSeconds(number)
                        : new(random.NextInt64(DateTimeOffset.MaxValue.UtcTicks), TimeSpan.Zero);
                double?[] choice = [sent.Scaled(), -sent.Scaled(), values[random.Next(values.Length)]];
                return new Reading(
                    time,
                    new(random.Next(3) * 3_000_000_001L),
                    choice[random.Next(3)],
                    (Quality)random.Next(4),
                    number % 5 == 0 ? null : sent
                )
                {
                    IsImplausible = number % 7 == 0,
                };
            })
            .OrderBy(reading => reading.Time)
            .ToList();

        Assert.Equal(
            ReadingChunk.Encode(readings),
            ReadingChunk.Encode(PackedReadings.DecodeRun(PackedReadings.EncodeRun(readings)))
        );
    }

    [Fact]
    public void A_run_has_these_bytes()
    {
        var time = DateTimeOffset.MinValue.AddSeconds(10);
        Reading[] readings =
        [
            new(time, TimeSpan.FromTicks(3), -4.5, Quality.Estimated, new(45, -1)),
            new(time.AddTicks(1), TimeSpan.FromTicks(3), 2, Quality.Good),
        ];

        Assert.Equal(
            "02" + "6914065AFF" + "8C020000000000000040",
            Convert.ToHexString(PackedReadings.EncodeRun(readings))
        );
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Answers_are_the_same_whether_or_not_posts_are_folded_and_in_a_backup(bool postgres)
    {
        await using var store = Open(postgres);
        var random = new Random(2);
        var start = Clock.GetUtcNow();
        var readings = new Dictionary<(Key, Series, DateTimeOffset), DeviceReading>();
        var documents = new Dictionary<Key, DeviceDocument>();
        Key[] devices = [new(1), new(2), new(1UL << 59)];
        async Task CheckAsync(IFleetStore checkedStore)
        {
            var window = new Interval(start.AddMinutes(50), start.AddMinutes(250));
            var all = readings
                .Values.OrderBy(found => (found.Device, found.Series.Quantity, found.Reading.Time))
                .ToList();
            Assert.Equal(
                all.Where(found => window.Contains(found.Reading.Time)),
                await checkedStore.ReadWindowAsync(devices, window, _ => true)
            );
            Assert.Equal(
                all.Where(found => found.Device == devices[0] && found.Series == Kinds[0])
                    .Select(found => found.Reading)
                    .Take(4),
                await checkedStore.ReadSeriesAsync(devices[0], Kinds[0], Interval.Always, 4)
            );
            Assert.Equal(
                all.Where(found => found.Device == devices[2]).GroupBy(found => found.Series, (_, same) => same.Last()),
                await checkedStore.ReadLatestAsync(devices[2])
            );
            foreach (var document in documents.Values)
            {
                Assert.Equal(
                    document.Content,
                    ((DeviceDocument?)await checkedStore.FindArchivedAsync(document.Path()))?.Content
                );
            }
        }

        for (var step = 0; step < 40; step++)
        {
            var device = devices[random.Next(3)];
            var time = start.AddMinutes(25 * random.Next(12));
            var document = new DeviceDocument(device, "current", [(byte)step]) { AsOf = time };
            documents[device] = documents.GetValueOrDefault(device)?.AsOf > time ? documents[device] : document;
            await store.TryCommitAsync(
                With(change =>
                {
                    Array.ForEach(Kinds, series =>
                        change.Add(
                            readings[(device, series, time)] = new(
                                device,
                                series,
                                new(time, default, step, Quality.Good)
                            )
                        )
                    );
                    change.Archive(document);
                })
            );
            if (step % 9 == 0)
            {
                await store.ExpireAsync(
                    new(DateTimeOffset.UnixEpoch, TimeSpan.FromHours(1), default),
                    TestContext.Current.CancellationToken
                );
            }

            await CheckAsync(store);
        }

        await using var copy = Copy(postgres);
        await CheckAsync(copy);
    }

    [Fact]
    public async Task A_migration_that_is_stopped_loses_nothing_and_goes_on_while_newer_readings_count()
    {
        const int Rows = 45_000;
        MakeFormat1(Rows);
        static async Task<double?> SumAsync(IFleetStore store) =>
            (await store.ReadWindowAsync([new(1), new(2), new(3)], Interval.Always, _ => true)).Sum(found =>
                found.Reading.Value
            );

        await using (var before = Copy(postgres: true))
        {
            Assert.Equal(Rows, await SumAsync(before));
        }

        await using (var store = OpenNode())
        {
            using var kill = new CancellationTokenSource();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
                store.MigrateAsync((_, _) => kill.Cancel(), kill.Token)
            );
            Assert.Equal(Rows - 20_000L, Schema.Run("select count(*) from format1_readings"));

            // It replaces a reading whose row has not moved yet.
            await store.TryCommitAsync(Posting(3, 1001));
            await store.FoldAsync(TestContext.Current.CancellationToken);
        }

        await using (var midway = Copy(postgres: true))
        {
            Assert.Equal(Rows + 1000, await SumAsync(midway));
        }

        await using var again = OpenNode();
        await using var other = OpenNode();
        Assert.Equal(1001, Assert.Single(await again.ReadLatestAsync(new(3))).Reading.Value);
        await again.MigrateAsync((_, _) => { }, TestContext.Current.CancellationToken);

        Assert.Equal(DBNull.Value, Schema.Run("select to_regclass('format1_readings')::text"));
        Assert.Equal(Rows + 1000, await SumAsync(other));
        Assert.False(other.IsMigrating);
    }

    [Fact]
    public async Task A_store_is_not_migrated_under_a_node_of_the_older_release()
    {
        MakeFormat1(rows: 3);
        var older = Key.New();
        Schema.Run($"insert into nodes values ({older.Bits}, 'node-a', 1, 0)");
        await using (var session = Schema.Connect())
        {
            session.Execute("select set_config('application_name', $1, false)", Database.SessionsOf(older));

            Assert.Contains("node-a", Assert.Throws<StoreException>(OpenNode).Message, StringComparison.Ordinal);
            Assert.Equal(1, Schema.Run("select max(number) from migrations"));
            session.Execute("reset application_name");
        }

        await OpenNode().DisposeAsync();
    }

    /// <summary>Three devices have readings of 1 W, each minute up to now.</summary>
    private void MakeFormat1(int rows)
    {
        using var script = new StreamReader(typeof(Migrations).Assembly.GetManifestResourceStream("001.sql")!);
        Schema.Run(
            $"""
            create schema {Schema.Name};
            create table migrations (number integer primary key, applied timestamptz not null default now());
            insert into migrations values (1);
            {script.ReadToEnd()}
            insert into readings select 1 + n % 3, {Clock.GetUtcNow().UtcTicks} - n / 3 * {TimeSpan.TicksPerMinute}::bigint, 0, 1, null, 0, null, 0
            from generate_series(0, {rows - 1}) n
            """
        );
    }
}

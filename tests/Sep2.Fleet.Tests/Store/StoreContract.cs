using System.Collections.Immutable;
using Microsoft.Extensions.Time.Testing;
using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

/// <summary>What every engine promises.</summary>
public abstract class StoreContract : IDisposable
{
    private static readonly TimeSpan Quarter = TimeSpan.FromMinutes(15);

    internal TempFolder Folder { get; } = new();

    internal FakeTimeProvider Clock { get; } = new(new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero));

    /// <summary>Null for LiteDB.</summary>
    internal abstract string? Postgres { get; }

    public virtual void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task A_change_is_in_memory_when_it_is_acknowledged_and_the_feed_is_in_order()
    {
        await using var store = Open();
        var (fleet, fed) = (new StoreMemory(store), new List<long>());
        fleet.Applied += commit => fed.Add(commit.Stamp.Sequence);

        await Task.WhenAll(
            Enumerable
                .Range(0, 300)
                .Select(async n =>
                {
                    var device = Device($"d{n}");
                    Assert.True(await store.TryCommitAsync(Put(device)));
                    Assert.NotNull(fleet.Devices.Find(device.Id));
                })
        );

        Assert.Equal(Enumerable.Range(1, 300).Select(n => (long)n), fed);
    }

    [Fact]
    public async Task The_store_itself_refuses_a_taken_name_and_a_stale_edit_and_writes_nothing_of_them()
    {
        await using var store = Open();
        var fleet = new StoreMemory(store);
        await store.TryCommitAsync(Put(Device("a") with { Lfdi = new("AA") }));
        var first = fleet.Devices.After(null).Single().Device;
        await store.TryCommitAsync(Put(first with { Name = "edited" }));

        Assert.False(await store.TryCommitAsync(Put(Device("a"))));
        Assert.False(await store.TryCommitAsync(Put(Device("b") with { Lfdi = new("AA") })));
        Assert.False(await store.TryCommitAsync(Put(first with { Name = "stale" })));

        Assert.Equal("edited", Assert.Single(fleet.Devices.After(null)).Device.Name);
        Assert.Equal(2, await store.CountArchiveAsync(new("audit/")));
    }

    [Fact]
    public async Task A_large_record_keeps_its_guards_and_claims_as_it_shrinks_and_goes()
    {
        await using var store = Open();
        var fleet = new StoreMemory(store);
        var longName = new string('x', 2000);
        Device Stored() => fleet.Devices.After(null).Single().Device;
        await store.TryCommitAsync(Put(Device("a") with { Name = longName, Lfdi = new("AA") }));
        var first = Stored();

        Assert.True(await store.TryCommitAsync(Put(first with { Lfdi = new("BB") })));
        Assert.False(await store.TryCommitAsync(Put(first)));
        Assert.True(await store.TryCommitAsync(Put(Stored() with { Name = "short" })));
        Assert.True(await store.TryCommitAsync(Put(Stored() with { Name = longName })));

        var last = Stored();
        Assert.True(await store.TryCommitAsync(With(change => change.Delete(last))));
        Assert.False(await store.TryCommitAsync(Put(last)));
        Assert.True(await store.TryCommitAsync(Put(Device("b") with { Lfdi = new("AA") })));
    }

    [Fact]
    public async Task Readings_come_back_in_order_within_their_window_whatever_order_they_came_in()
    {
        await using var store = Open();
        var (random, device, start) = (new Random(5), Key.New(), Clock.GetUtcNow());
        var model = new Dictionary<(Quantity, DateTimeOffset), Reading>();
        for (var batch = 0; batch < 30; batch++)
        {
            var change = new Change("test", start);
            for (var n = 0; n < 20; n++)
            {
                var (quantity, time) = ((Quantity)random.Next(3), start.AddMinutes(random.Next(300)));
                change.Add(
                    new(
                        device,
                        new(quantity),
                        model[(quantity, time)] = new(
                            time,
                            TimeSpan.Zero,
                            random.Next(4) == 0 ? null : -random.NextDouble(),
                            Quality.Estimated,
                            new(random.Next(), -1)
                        )
                    )
                );
            }

            await store.TryCommitAsync(change);
        }

        var window = new Interval(start.AddMinutes(59), start.AddMinutes(181));
        List<Reading> Of(Quantity quantity) =>
            [
                .. model
                    .Where(pair => pair.Key.Item1 == quantity)
                    .Select(pair => pair.Value)
                    .OrderBy(reading => reading.Time),
            ];
        Assert.Equal(
            Of(Quantity.Var).Where(reading => window.Contains(reading.Time)),
            await store.ReadSeriesAsync(device, new(Quantity.Var), window, 1000)
        );
        Assert.Equal(
            [Of(Quantity.W)[^1], Of(Quantity.Var)[^1], Of(Quantity.Va)[^1]],
            (await store.ReadLatestAsync(device)).Select(latest => latest.Reading)
        );
    }

    [Fact]
    public async Task Every_kind_of_mode_value_opens_as_it_was_stored()
    {
        var modes = new ModeSet([
            new(Mode.Connect, new ModeValue.Switch(false)),
            new(Mode.FixedWPct, new ModeValue.Amount(-0.29m)),
            new(Mode.FixedVarPct, new ModeValue.VarShare(30, VarBase.AvailableVar)),
            new(Mode.FixedPFInjectW, new ModeValue.FixedPowerFactor(0.95m, Excitation.Under)),
            new(Mode.FreqDroop, new ModeValue.Droop(0.036m, 0.017m, 0.05m, 0.04m, 5)),
            new(Mode.VoltVar, new ModeValue.Follow(new(Key.New(), Id.Parse<Curve>("vv")))),
        ]);
        var rates = new Rates(60, null)
        {
            PollByResource = ImmutableSortedDictionary<PolledResource, uint>.Empty.Add(PolledResource.Time, 5),
        };
        await using (var store = Open())
        {
            await store.TryCommitAsync(
                Put(Device("a") with { DefaultControl = modes, Rates = rates, Profile = Profile.CsipAus13 })
            );
        }

        await using var reopened = Open();
        var device = Assert.Single(new StoreMemory(reopened).Devices.After(null)).Device;
        Assert.Equal(
            (modes, 5u, Profile.CsipAus13),
            (device.DefaultControl, new[] { device.Rates }.PollSeconds(PolledResource.Time), device.Profile)
        );
    }

    [Fact]
    public async Task Of_changes_that_race_for_a_name_one_wins_and_the_losers_leave_no_reading()
    {
        await using var store = Open();
        var (meter, changes) = (Key.New(), Enumerable.Range(0, 50).Select(_ => Put(Device("same"))).ToList());
        changes
            .Index()
            .ToList()
            .ForEach(item =>
                item.Item.Add(
                    new(
                        meter,
                        new(Quantity.W),
                        new(Clock.GetUtcNow().AddTicks(item.Index), TimeSpan.Zero, item.Index, Quality.Good)
                    )
                )
            );

        var outcomes = await Task.WhenAll(changes.Select(store.TryCommitAsync));

        Assert.Single(outcomes, won => won);
        Assert.Equal(
            Array.IndexOf(outcomes, true),
            Assert.Single(await store.ReadSeriesAsync(meter, new(Quantity.W), Interval.Always, 100)).Value
        );
        Assert.Equal(
            (true, 1),
            await AuditChain.VerifyAsync(store, null) is var verdict ? (verdict.Intact, verdict.Entries) : default
        );
    }

    [Fact]
    public async Task A_deletion_takes_the_parts_along_frees_the_names_and_fails_the_guards_that_rest_on_it()
    {
        await using (var store = Open())
        {
            var (fleet, device) = (new StoreMemory(store), Device("a"));
            await store.TryCommitAsync(Put(device));
            await store.TryCommitAsync(With(change => change.Overwrite(new DeviceNote(device.Key, "note"))));
            await store.TryCommitAsync(With(change => change.Delete(fleet.Devices.Find(device.Key)!.Device)));
            Task<bool> GuardedAsync(Guard guard) => store.TryCommitAsync(With(change => change.Require(guard)));

            Assert.False(await GuardedAsync(new Guard.Exists(new DeviceNote(device.Key, "note").Path())));
            Assert.False(await GuardedAsync(new Guard.Unchanged(typeof(Device), 2)));
            Assert.True(await GuardedAsync(new Guard.Unchanged(typeof(Device), 3)));
            Assert.True(await store.TryCommitAsync(Put(Device("a"))));
        }

        await using var reopened = Open();
        Assert.Empty(Assert.Single(new StoreMemory(reopened).Devices.After(null)).Parts<DeviceNote>());
        await reopened.TryCommitAsync(Put(Device("b")));
        Assert.Equal(
            (true, 3),
            await AuditChain.VerifyAsync(reopened, null) is var verdict ? (verdict.Intact, verdict.Entries) : default
        );
    }

    [Fact]
    public async Task The_archive_sorts_by_bytes_and_keeps_to_aliases_ranks_and_discards()
    {
        await using var store = Open();
        var (device, now) = (Key.New(), Clock.GetUtcNow());
        DeviceDocument[] documents =
        [
            new(device, "f/b", [1]) { AsOf = now },
            new(device, "f/b", [2]) { AsOf = now.AddTicks(-1) },
            new(device, "f/Z", []),
            new(device, "f/a-b", []),
            new(device, "f/aa", []),
            new(device, "f/c", [3]) { OtherName = "other" },
            new(device, "f/d", [4]) { OtherName = "other" },
            new(device, "g/a", []),
        ];
        foreach (var document in documents)
        {
            await store.TryCommitAsync(With(change => change.Archive(document)));
        }

        var all = new ArchiveQuery(DeviceDocument.PathOf(device, "f/"));
        async Task<byte[]?> ContentAsync(string name) =>
            (await store.FindArchivedAsync(DeviceDocument.PathOf(device, name)) as DeviceDocument)?.Content;
        Assert.Equal("f/Z f/a-b f/aa f/b f/d", await NamesAsync(store, all));
        Assert.Equal(
            "f/aa",
            await NamesAsync(store, all with { After = "Z", Before = "d", Descending = true, Skip = 1, Limit = 1 })
        );
        Assert.Equal(3, await store.CountArchiveAsync(all with { After = "a\0", Before = "c" }));
        Assert.Equal(
            [
                [1],
                [4],
                null,
            ],
            [await ContentAsync("f/b"), await ContentAsync("other"), await ContentAsync("\0")]
        );
        await store.TryCommitAsync(With(change => change.Discard(documents[6])));
        Assert.Equal([null, null], [await ContentAsync("f/d"), await ContentAsync("other")]);
    }

    [Fact]
    public async Task Old_readings_roll_up_and_then_expire_and_a_late_one_never_counts_twice()
    {
        await using var store = Open();
        var (devices, today) = (
            new[] { Key.New(), Key.New(), Key.New() },
            Clock.GetUtcNow().Floor(TimeSpan.FromDays(1))
        );
        var (start, energy) = (today.AddDays(-5), new Series(Quantity.Wh, Accumulation: Accumulation.Interval));
        Change Minutes(int from, int count) =>
            With(change =>
                devices
                    .SelectMany(device =>
                        Enumerable
                            .Range(from, count)
                            .Select(minute => new DeviceReading(
                                device,
                                energy,
                                new(start.AddMinutes(minute), TimeSpan.FromMinutes(1), 1, Quality.Good)
                            ))
                    )
                    .ToList()
                    .ForEach(change.Add)
            );
        Task<ExpiredReadings> ExpireAsync(int rawDays, int intervalDays) =>
            store.ExpireAsync(new(today.AddDays(-rawDays), Quarter, today.AddDays(-intervalDays)), default);
        await store.TryCommitAsync(Minutes(0, 5 * 1440));

        Assert.Equal(new(3 * 4 * 1440, 0, 0), await ExpireAsync(1, 9));
        await store.TryCommitAsync(Minutes(7, 1));
        Assert.Equal(new(3, 0, 0), await ExpireAsync(1, 9));
        foreach (var device in devices)
        {
            Assert.Equal(
                [.. Enumerable.Repeat(15d, 4 * 96), .. Enumerable.Repeat(1d, 1440)],
                (await store.ReadSeriesAsync(device, energy, Interval.Always, 9999)).Select(reading => reading.Value)
            );
        }

        Assert.Equal(new(3 * 1440, 3 * 3 * 96, 0), await ExpireAsync(0, 2));
        Assert.Equal(
            new(today.AddDays(-2), Quarter, 15, Quality.Good),
            Assert.Single(await store.ReadSeriesAsync(devices[0], energy, Interval.Always, 1))
        );
        Assert.Equal(today - Quarter, Assert.Single(await store.ReadLatestAsync(devices[0])).Reading.Time);
    }

    [Fact]
    public async Task Posted_documents_expire_with_the_raw_readings_but_a_current_value_stays()
    {
        await using var store = Open();
        var device = Key.New();
        await store.TryCommitAsync(
            With(change => change.Archive(new DeviceDocument(device, "current", []) { AsOf = change.Time }))
        );
        await store.TryCommitAsync(
            With(change => change.Archive(new DeviceDocument(device, "old", []) { OtherName = "alias" }))
        );
        Clock.Advance(TimeSpan.FromDays(1));
        await store.TryCommitAsync(With(change => change.Archive(new DeviceDocument(device, "new", []))));

        Assert.Equal(
            1,
            (
                await store.ExpireAsync(new(Clock.GetUtcNow().Floor(TimeSpan.FromDays(1)), Quarter, default), default)
            ).Documents
        );
        Assert.Equal("current new", await NamesAsync(store, new(DeviceDocument.PathOf(device, ""))));
    }

    [Fact]
    public async Task A_backup_taken_under_writes_holds_one_moment_and_restores_into_LiteDB()
    {
        await using var store = Open();
        Directory.CreateDirectory(Folder["pki"]);
        var (meter, count) = (Key.New(), 0);
        async Task WriteAsync(int more) =>
            await Task.WhenAll(
                Enumerable
                    .Range(count, more)
                    .Select(_ =>
                    {
                        var change = Put(Device($"d{++count}"));
                        change.Add(
                            new(
                                meter,
                                new(Quantity.W),
                                new(change.Time.AddHours(count), TimeSpan.Zero, count, Quality.Good)
                            )
                        );
                        return store.TryCommitAsync(change);
                    })
            );
        await WriteAsync(1200);

        // It goes on writing between the entries.
        var backups = new Backups(Folder.Path, Postgres, Clock)
        {
            Progress = (done, _) =>
                WriteAsync(done is { Records: 1 or 1100, Archived: 0 } ? 300 : 0).GetAwaiter().GetResult(),
        };
        await Task.Run(() => backups.Take(Folder["backup"], overwrite: false, default));
        var restored = new Backups(Folder["restored"], null, Clock).Restore(Folder["backup"], default);

        Assert.Equal((1800, 1200, 1200, 1200), (count, restored.Records, restored.Archived, restored.Readings));
        await using var copy = new LiteDbStore(Folder["restored"]);
        Assert.False(await copy.TryCommitAsync(Put(Device("d7"))));
        Assert.True(await copy.TryCommitAsync(Put(Device("d1201"))));
        Assert.Equal(
            (true, 1201),
            await AuditChain.VerifyAsync(copy, null) is var verdict ? (verdict.Intact, verdict.Entries) : default
        );
        Assert.Equal(
            await store.ReadSeriesAsync(meter, new(Quantity.W), Interval.Always, 1200),
            await copy.ReadSeriesAsync(meter, new(Quantity.W), Interval.Always, 9999)
        );
        await store.DisposeAsync();
        Assert.Contains(
            "not empty",
            Assert.Throws<StoreException>(() => backups.Restore(Folder["backup"], default)).Message,
            StringComparison.Ordinal
        );
    }

    internal IFleetStore Open() =>
        Postgres is { } postgres ? new PostgresStore(postgres, Clock) : new LiteDbStore(Folder.Path);

    internal static Device Device(string id) => new(Key.New(), Id.Parse<Device>(id));

    internal Change Put(Device device)
    {
        var change = new Change("test", Clock.GetUtcNow());
        change.Put(device);
        change.Audit(new("device.put", ""));
        return change;
    }

    internal Change With(Action<Change> fill)
    {
        var change = new Change("test", Clock.GetUtcNow());
        fill(change);
        return change;
    }

    private static async Task<string> NamesAsync(IFleetStore store, ArchiveQuery query) =>
        string.Join(
            ' ',
            (await store.ReadArchiveAsync(query)).Cast<DeviceDocument>().Select(document => document.Name)
        );
}

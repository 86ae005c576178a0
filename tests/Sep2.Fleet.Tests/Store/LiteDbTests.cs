using LiteDB;
using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class LiteDbTests : StoreContract
{
    internal override string? Postgres => null;

    [Fact]
    public async Task A_newer_format_is_refused_and_left_untouched()
    {
        await new LiteDbStore(Folder.Path).DisposeAsync();
        using (var database = new LiteDatabase(Folder[LiteDbStore.FileName]))
        {
            var meta = database.GetCollection("meta");
            var state = meta.FindById("store");
            Assert.Equal(2, state["format"].AsInt32);
            state["format"] = 99;
            meta.Update(state);
            database.Checkpoint();
        }

        var before = File.ReadAllBytes(Folder[LiteDbStore.FileName]);

        Assert.Contains(
            "format 99",
            Assert.Throws<StoreException>(() => new LiteDbStore(Folder.Path)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(before, File.ReadAllBytes(Folder[LiteDbStore.FileName]));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(16_384)]
    public void A_file_that_is_no_store_is_refused_and_left_untouched(int length)
    {
        var content = Enumerable.Repeat((byte)'x', length).ToArray();
        File.WriteAllBytes(Folder[LiteDbStore.FileName], content);

        Assert.Contains(
            "damaged",
            Assert.Throws<StoreException>(() => new LiteDbStore(Folder.Path)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(content, File.ReadAllBytes(Folder[LiteDbStore.FileName]));
    }

    [Theory]
    [InlineData("fleet.db", false, "fails its checksum")]
    [InlineData("fleet.db", true, "cut off")]
    [InlineData("fleet.wal", false, "of its log fails its checksum")]
    public async Task A_store_with_one_wrong_bit_or_a_missing_end_is_refused_and_left_untouched(
        string name,
        bool cut,
        string cause
    )
    {
        await using (var store = Open())
        {
            await store.TryCommitAsync(Put(Device("a")));

            // The log stays as a crash leaves it.
            using var pin = name == "fleet.wal" ? StoreLocks.Pin(Folder["fleet.db"]) : null;
            await store.TryCommitAsync(Put(Device("b")));
            await store.TryCommitAsync(Put(Device("c")));
            await store.DisposeAsync();
        }

        var content = File.ReadAllBytes(Folder[name]);
        content[20_000] ^= (byte)(cut ? 0 : 1);
        File.WriteAllBytes(Folder[name], content = cut ? content[..^8192] : content);

        Assert.Contains(cause, Assert.Throws<StoreException>(Open).Message, StringComparison.Ordinal);
        Assert.Equal(content, File.ReadAllBytes(Folder[name]));
    }

    [Fact]
    public async Task After_a_failed_sync_the_write_is_refused_and_absent_and_the_store_goes_on_by_itself()
    {
        var disk = new FailingDisk();
        await using (var store = new LiteDbStore(Folder.Path, disk, Clock))
        {
            await store.TryCommitAsync(Put(Device("before")));
            disk.Fails = true;
            await Assert.ThrowsAsync<StoreException>(() => store.TryCommitAsync(Put(Device("refused"))));
            Clock.Advance(LiteDbTurns.RecoveryPause);
            Assert.Contains("Input/output error", store.Fault, StringComparison.Ordinal);

            disk.Fails = false;
            Clock.Advance(LiteDbTurns.RecoveryPause);
            Assert.True(await store.TryCommitAsync(Put(Device("after"))));
        }

        await using var reopened = Open();
        Assert.Equal(
            ["after", "before"],
            new StoreMemory(reopened).Devices.After(null).Select(entry => $"{entry.Device.Id}")
        );
    }

    [Fact]
    public async Task Under_steady_load_the_file_stops_growing()
    {
        var (devices, sizes) = (Enumerable.Range(1, 4).Select(bits => new Key((ulong)bits)).ToList(), new List<long>());
        for (var week = 0; week < 4; week++)
        {
            await using (var store = new LiteDbStore(Folder.Path, Disk.Real, Clock, sweepAtBytes: 100 << 10))
            {
                for (var day = 0; day < 7; day++, Clock.Advance(TimeSpan.FromDays(1)))
                {
                    var today = Clock.GetUtcNow().Floor(TimeSpan.FromDays(1));
                    await store.TryCommitAsync(
                        With(change =>
                            devices
                                .SelectMany(device =>
                                    Enumerable
                                        .Range(0, 288)
                                        .Select(n => new DeviceReading(
                                            device,
                                            new(Quantity.W),
                                            new(today.AddMinutes(5 * n), TimeSpan.Zero, n, Quality.Good)
                                        ))
                                )
                                .ToList()
                                .ForEach(change.Add)
                        )
                    );
                    await store.Activity.ExpireAsync(
                        Clock.GetUtcNow().AddDays(-1),
                        TestContext.Current.CancellationToken
                    );
                    await store.ExpireAsync(
                        new(today.AddDays(-3), TimeSpan.FromMinutes(15), today.AddDays(-6)),
                        default
                    );
                }
            }

            sizes.Add(new FileInfo(Folder[LiteDbStore.FileName]).Length);
        }

        Assert.InRange(sizes[^1], sizes[1], sizes[1] * 1.2);
    }

    private sealed class FailingDisk : IDisk
    {
        public bool Fails { get; set; }

        public IDiskFile Open(string path, bool write) => new FailingFile(this, Disk.Real.Open(path, write));
    }

    private sealed class FailingFile(FailingDisk disk, IDiskFile real) : IDiskFile
    {
        public long Length
        {
            get => real.Length;
            set => real.Length = value;
        }

        public int Read(Span<byte> buffer, long offset) => real.Read(buffer, offset);

        public void Write(ReadOnlySpan<byte> bytes, long offset) => real.Write(bytes, offset);

        public void Sync() => (disk.Fails ? throw new IOException("Input/output error") : real).Sync();

        public void Dispose() => real.Dispose();
    }
}

using System.Collections.Concurrent;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2.Testing;

namespace Sep2.Faults;

/// <summary>The LiteDB store on a <see cref="FragileDisk"/>, losing power in commits, folds and checkpoints, and while it recovers.</summary>
internal sealed class PowerLoss(Random random, string folder)
{
    // A new store now and then keeps the check after each loss quick.
    private const int LossesPerStore = 25;

    private static readonly Key Meter = new(1);
    private static readonly DateTimeOffset Epoch = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly FragileDisk _disk = new(random);
    private readonly ConcurrentQueue<string> _acknowledged = [];
    private int _numbers;

    public static async Task<string> RunAsync(int count, Random random)
    {
        var (folder, writes, spoiled) = (Directory.CreateTempSubdirectory("sep2-faults-"), 0, 0);
        try
        {
            foreach (var losses in Enumerable.Range(0, count).Chunk(LossesPerStore))
            {
                var run = new PowerLoss(random, folder.FullName);
                await run.RunAsync(losses.Length);
                (writes, spoiled) = (writes + run._acknowledged.Count, spoiled + run._disk.Spoiled);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        return $"{count} losses, which dropped or tore {spoiled:N0} unsynced writes; {writes:N0} changes acknowledged, each there once";
    }

    private LiteDbStore Open() =>
        new(
            folder,
            _disk,
            TimeProvider.System,
            checkpointAtBytes: 512 << 10,
            foldAtEntries: 40,
            sweepAtBytes: 40 << 10
        );

    private async Task RunAsync(int losses)
    {
        await Open().DisposeAsync();
        for (var loss = 0; loss < losses; loss++)
        {
            var isInRecovery = random.Next(4) == 0;
            _disk.FailAfter(isInRecovery ? random.Next(40) : int.MaxValue);
            try
            {
                await using var store = Open();
                await VerifyAsync(store);
                _disk.FailAfter(_disk.IsDead ? -1 : random.Next(300));
                await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => WriteAsync(store)));
            }
            catch (StoreException) when (_disk.IsDead)
            {
                // The loss that was asked for.
            }

            _disk.PowerUp();
        }

        await using var last = Open();
        await VerifyAsync(last);
    }

    private async Task WriteAsync(LiteDbStore store)
    {
        while (true)
        {
            var (number, change) = (Interlocked.Increment(ref _numbers), new Change("faults", Epoch));
            change.Put(new Device(Key.New(), Id.Parse<Device>($"{number}")));
            change.Audit(new("device.registered", $"{number}"));
            change.Add(new(Meter, new(Quantity.W), new(Epoch.AddMinutes(number), TimeSpan.Zero, number, Quality.Good)));
            Checks.Require(await store.TryCommitAsync(change), "A new device was refused as a conflict.");
            _acknowledged.Enqueue($"{number}");
        }
    }

    private async Task VerifyAsync(LiteDbStore store)
    {
        List<string> entries =
        [
            .. (await store.ReadArchiveAsync(new("audit/"))).Cast<AuditEntry>().Select(entry => entry.Detail),
        ];
        List<string> readings =
        [
            .. (await store.ReadSeriesAsync(Meter, new(Quantity.W), Interval.Always, int.MaxValue)).Select(reading =>
                $"{reading.Value}"
            ),
        ];
        List<string> devices = [.. new StoreMemory(store).Devices.After(null).Select(entry => $"{entry.Device.Id}")];
        Checks.ExactlyOnce("devices", _acknowledged, devices);
        Checks.ExactlyOnce("audit entries", devices, entries);
        Checks.ExactlyOnce("readings", devices, readings);
        Checks.Require(entries.Count == devices.Count && readings.Count == devices.Count, "A change is there in part.");
        Checks.Require((await AuditChain.VerifyAsync(store, null)).Intact, "The audit chain is broken.");
    }
}

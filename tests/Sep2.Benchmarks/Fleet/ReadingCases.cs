using Sep2.Fleet;
using Sep2.Storage;
using Sep2.Testing;

namespace Sep2.Benchmarks;

internal static class ReadingCases
{
    private const int PerDay = 24 * 60;

    // The store folds its journal after this many from each device, so every round pays for one fold.
    private const int PostsPerDevice = 32;

    private static readonly DateTimeOffset Day = new(DateTime.UtcNow.Date.AddDays(-5), TimeSpan.Zero);

    public static async Task RunAsync(Bench bench)
    {
        Figures empty;
        var devices = Math.Min(bench.Registered, (Sizes.Of("READINGS", 20_000_000) + PerDay - 1) / PerDay);
        List<string> ids = [];
        await using (var meters = await Meters.OpenAsync(bench))
        {
            await using var lines = await Bench.ConnectAsync(bench.Address, bench.Sharing);
            await Figures.OfAsync(() => Bench.PollAsync(bench.Server.Process, bench.Sharing, lines), warmUp: 0); // Here the baseline has tiers to finish too.
            await PostAndFoldAsync(bench, meters, PostsPerDevice / 2);
            empty = await Figures.CompareAsync(
                "a durable post",
                () => PostAndFoldAsync(bench, meters, PostsPerDevice),
                "our poll",
                () => Bench.PollAsync(bench.Server.Process, bench.Sharing, lines),
                0.3,
                warmUp: 0
            );
            await meters.VerifyAsync(async () => ids = await FillAsync(bench.Server.Folder, devices));
        }

        await using (var meters = await Meters.OpenAsync(bench))
        {
            await PostAndFoldAsync(bench, meters, PostsPerDevice / 2);
            var full = await Figures.OfAsync(() => PostAndFoldAsync(bench, meters, PostsPerDevice), warmUp: 0);
            Console.WriteLine(
                $"  with {(long)devices * PerDay:N0} readings stored: {full.Show("N1")} µs of CPU; ratio {empty.Median / full.Median:F2} (target: at least 0.8)"
            );
            await meters.VerifyAsync();
        }

        var day = await Figures.OfAsync(() =>
            Figures.MillisecondsOfAsync(async () =>
            {
                var id = ids[Random.Shared.Next(ids.Count)];
                if (
                    !(await bench.Server.ReadingsAsync(id, Day, TimeSpan.FromDays(1))).SequenceEqual(
                        Enumerable.Range(0, PerDay).Select(minute => (double)minute)
                    )
                )
                {
                    throw new InvalidOperationException($"{id} has other readings than were stored.");
                }
            })
        );
        Console.WriteLine(
            $"  the {PerDay:N0} readings of one device's day take {day.Show("F1")} ms (target: at most 50)"
        );
    }

    /// <summary>A fold can outlast the posts. It is their cost, and must not fall to the baseline's round.</summary>
    /// <returns>Microseconds of the server's CPU for each post.</returns>
    private static Task<double> PostAndFoldAsync(Bench bench, Meters meters, int postsEach) =>
        Figures.CpuOfAsync(bench.Server.Process, postsEach * meters.Count, async () =>
        {
            await meters.PostAsync(postsEach * meters.Count);
            for (var busy = true; busy; )
            {
                busy = await Figures.CpuOfAsync(bench.Server.Process, 1, () => Task.Delay(50)) > 10_000;
            }
        });

    /// <summary>Writes a day of readings by the minute straight to the store, hour by hour, as they would have arrived. The devices that post are among them.</summary>
    private static async Task<List<string>> FillAsync(string folder, int count)
    {
        await using var store = new LiteDbStore(folder);
        var devices = new StoreMemory(store)
            .Devices.After(null)
            .Select(entry => entry.Device)
            .OrderByDescending(device => device.Id.ToString(), StringComparer.Ordinal)
            .Take(count)
            .ToList();
        foreach (var hour in Enumerable.Range(0, 24))
        {
            foreach (var some in devices.Chunk(2000))
            {
                var change = new Change("benchmark", DateTimeOffset.UtcNow);
                foreach (
                    var (device, minute) in some.SelectMany(
                        _ => Enumerable.Range(60 * hour, 60),
                        (device, minute) => (device.Key, minute)
                    )
                )
                {
                    change.Add(
                        new(
                            device,
                            new(Quantity.W),
                            new(Day.AddMinutes(minute), TimeSpan.Zero, minute, Quality.Good, new(minute, 0))
                        )
                    );
                }

                await store.TryCommitAsync(change);
            }
        }

        return devices.ConvertAll(device => device.Id.ToString());
    }
}

using System.Diagnostics;

namespace Sep2.Benchmarks;

internal static class OverloadCases
{
    /// <summary>Every device dials in the same moment, and again a second after a refusal.</summary>
    public static async Task StormAsync(Bench bench)
    {
        var (pollers, refused) = (bench.Limited, 0);
        Task<double> VisitAsync(int atOnce) =>
            Figures.CpuOfAsync(bench.Server.Process, pollers.Length, () =>
                Load.EachAsync(pollers.Length, atOnce, async index =>
                {
                    while (!await TryVisitAsync(bench, pollers[index]))
                    {
                        Interlocked.Increment(ref refused);
                        await Task.Delay(1000);
                    }
                })
            );

        var (calm, storm) = (await VisitAsync(16), 0.0);
        await WatchAsync(bench, async () => storm = await VisitAsync(pollers.Length));
        Console.WriteLine(
            $"  {pollers.Length:N0} at once, {refused:N0} refusals: {storm:N0} µs of CPU for each that was served, against {calm:N0} in calm; ratio {calm / storm:F2}"
        );
    }

    /// <summary>Readings arrive at twice the rate that the server has just managed.</summary>
    public static async Task PostsAsync(Bench bench)
    {
        const int Count = 50_000;
        await using var meters = await Meters.OpenAsync(bench);
        await meters.PostAsync(Count);
        double calm = 0,
            loaded = 0,
            stored = 0;
        var capacity =
            Count / await Figures.MillisecondsOfAsync(async () => calm = await meters.PostAsync(Count)) * 1000;
        var elapsed = await Figures.MillisecondsOfAsync(() =>
            WatchAsync(bench, async () =>
                loaded = await Figures.CpuOfAsync(bench.Server.Process, 1, async () =>
                    stored = (
                        await Load.ArriveAsync(meters.Count, 2 * capacity, seconds: 5, meters.TryPostAsync)
                    ).TotalCount
                )
            )
        );
        Console.WriteLine(
            $"  offered {2 * capacity:N0} posts a second and stored {stored / elapsed * 1000:N0}, at {loaded / stored:N0} µs of CPU against {calm:N0} in calm; ratio {calm * stored / loaded:F2}"
        );
        await meters.VerifyAsync();
    }

    /// <summary>One device polls as fast as it can on many connections, and ignores Retry-After.</summary>
    public static async Task NoisyAsync(Bench bench)
    {
        var (noisy, quiet) = (Enumerable.Repeat(bench.Limited[0], 1000).ToArray(), bench.Sharing);
        await using var noise = await Bench.ConnectAsync(bench.Address, noisy);
        await using var lines = await Bench.ConnectAsync(bench.Address, quiet);
        var (served, refused, watch) = (0, 0, Stopwatch.StartNew());
        var flood = Load.EachAsync(noisy.Length, noisy.Length, async index =>
        {
            while (watch.Elapsed < TimeSpan.FromSeconds(10))
            {
                var isServed = await noisy[index].TryPollAsync(noise[index]);
                Interlocked.Increment(ref isServed ? ref served : ref refused);
            }
        });
        await WatchAsync(bench, async () =>
        {
            var times = await Load.ArriveAsync(quiet.Length, perSecond: 200, seconds: 10, index =>
                quiet[index].TryPollAsync(lines[index])
            );
            await flood;
            Console.WriteLine(
                $"  the noisy device got {served:N0} lists and {refused:N0} refusals; the others {times.TotalCount:N0} of 2,000, {times.Show()}"
            );
        });
    }

    private static async Task<bool> TryVisitAsync(Bench bench, Poller poller)
    {
        try
        {
            await using var line = await Line.OpenAsync(bench.Address, poller.Tls);
            return await poller.TryPollAsync(line);
        }
        catch (IOException)
        {
            return false;
        }
    }

    /// <summary>Meanwhile the operator sends and cancels controls, on a thread that the load cannot hold up.</summary>
    private static async Task WatchAsync(Bench bench, Func<Task> overload)
    {
        var (before, load) = (bench.Server.ResidentBytes(), Task.Run(overload));
        var (times, peak) = (new Figures(), before);
        await Task.Factory.StartNew(
            () =>
            {
                do
                {
                    var (id, start) = ($"{Guid.NewGuid():N}", Stopwatch.GetTimestamp());
                    bench.Server.Post(
                        "controls",
                        new
                        {
                            id,
                            group = "plant",
                            durationSeconds = 60,
                            modes = new { connect = false },
                        }
                    );
                    bench.Server.Post($"controls/{id}/cancel", null);
                    times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
                    peak = Math.Max(peak, bench.Server.ResidentBytes());
                } while (Task.WaitAny([load], 250) < 0);
            },
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await load;
        Console.WriteLine(
            $"  the operator sent and cancelled {times.Count} controls, in {times.Show("N0")} ms each; resident memory rose from {before / 1e6:F0} to at most {peak / 1e6:F0} MB"
        );
    }
}

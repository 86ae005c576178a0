using System.Collections.Concurrent;
using System.Diagnostics;
using System.Security.Cryptography;
using HdrHistogram;

namespace Sep2.Benchmarks;

/// <summary>How long a control waits for its answer, in calm and while other work keeps the store busy.</summary>
internal sealed class OrderWaitCases(Bench bench, ServerProcess orderedAt)
{
    private const int ControlsPerSecond = 20;

    // They take turns, each on a thread of its own, so that a control is sent when it is due even if an earlier one still waits.
    private const int Operators = 10;
    private const int ImportedDevices = 20_000;
    private const int ControlsInArray = 14_400;
    private const int EnvelopeSites = 10_000;
    private const string Variable = "SEP2_TEST_POSTGRES";

    private static readonly int Seconds = Sizes.Of("SECONDS", 20);

    private int _round;

    public static async Task LiteDbAsync()
    {
        using var bench = await Bench.OfSitesAsync("--Retention:Enabled=false");
        await RunAsync(bench, bench.Server);
    }

    /// <summary>The controls go to one node, and all other work to a second.</summary>
    public static async Task PostgresAsync()
    {
        if (Environment.GetEnvironmentVariable(Variable) is not { Length: > 0 } database)
        {
            Console.WriteLine($"  skipped: {Variable} names no PostgreSQL database");
            return;
        }

        await using var schema = await BenchmarkSchema.OpenAsync(database);
        using var bench = await Bench.OfSitesAsync(schema.Setting, "--Retention:Enabled=false");
        using var second = await bench.Server.StartBesideAsync();
        await RunAsync(bench, second);
    }

    private static async Task RunAsync(Bench bench, ServerProcess orderedAt)
    {
        await bench.GrowAsync(bench.Registered + EnvelopeSites);
        await using var meters = await SiteMeters.OpenAsync(bench.Limited, bench.Server);
        var cases = new OrderWaitCases(bench, orderedAt);
        Work[] loads =
        [
            new("saturating posts", () => meters.PostAsync(4)),
            new("exports", cases.ExportAsync),
            new($"imports of {ImportedDevices:N0} devices", cases.ImportAsync),
            new($"envelopes for {EnvelopeSites:N0} sites", cases.PublishAsync),
            new($"arrays of {ControlsInArray:N0} controls", cases.OrderArrayAsync),
        ];
        await cases.ShowWaitsAsync("while warming up", seconds: 3, []);
        await cases.ShowWaitsAsync("in calm", seconds: 5, []);
        foreach (var load in loads)
        {
            await cases.ShowWaitsAsync($"during {load.Name}", Seconds, [load]);
        }

        await cases.ShowWaitsAsync("during the first four at once", 3 * Seconds, loads[..4]);
        Console.WriteLine("  the target is a 99th percentile under 250 ms");
    }

    /// <summary>Controls go on until each load has finished the round that it was in when the time was up.</summary>
    private async Task ShowWaitsAsync(string when, int seconds, Work[] loads)
    {
        var watch = Stopwatch.StartNew();
        var paces = new ConcurrentQueue<string>();
        async Task RepeatAsync(Work load)
        {
            var rounds = 0;
            for (; watch.Elapsed.TotalSeconds < seconds; rounds++)
            {
                await load.Round();
            }

            paces.Enqueue($"{load.Name}: {rounds} rounds of {watch.Elapsed.TotalSeconds / rounds:N1} s");
        }

        var loaded = Task.WhenAll(
            loads.Select(load => Task.Run(() => RepeatAsync(load))).Append(Task.Delay(TimeSpan.FromSeconds(seconds)))
        );
        var waits = new LongConcurrentHistogram(1, TimeSpan.MicrosecondsPerHour, 3);
        await Task.WhenAll(
            Enumerable
                .Range(0, Operators)
                .Select(first =>
                    Task.Factory.StartNew(
                        () => OrderUntil(loaded, first, watch, waits),
                        default,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                )
        );
        await loaded;
        Console.WriteLine($"  {when}: {waits.Show()}");
        foreach (var pace in paces)
        {
            Console.WriteLine($"    {pace}");
        }
    }

    // Each wait counts from when its control was due, so that a stall counts for all that it holds up.
    private void OrderUntil(Task end, int first, Stopwatch watch, LongConcurrentHistogram waits)
    {
        for (var number = first; !end.IsCompleted; number += Operators)
        {
            var due = TimeSpan.FromSeconds((double)number / ControlsPerSecond);
            Thread.Sleep(Math.Max(0, (int)Math.Ceiling((due - watch.Elapsed).TotalMilliseconds)));
            orderedAt.Post(
                "controls",
                new
                {
                    device = bench.Limited[number % bench.Limited.Length].Id,
                    binding = true,
                    durationSeconds = 60,
                    modes = new { expLimW = 0 },
                }
            );
            waits.RecordValue(Math.Max(0, (long)(watch.Elapsed - due).TotalMicroseconds));
        }
    }

    private async Task ExportAsync()
    {
        var today = DateTime.UtcNow.Date;
        await using var file = await bench.Server.OpenAsync(
            $"readings.csv?group=feeder&from={today.AddDays(-13):s}Z&to={today:s}Z"
        );
        await file.CopyToAsync(Stream.Null);
    }

    private Task ImportAsync()
    {
        var round = Interlocked.Increment(ref _round);
        var rows = Enumerable
            .Range(0, ImportedDevices)
            .Select(number => $"import-{round}-{number},{RandomNumberGenerator.GetHexString(40)},all,5000\n");
        return bench.Server.ImportAsync($"id,lfdi,groups,maxW\n{string.Concat(rows)}");
    }

    private async Task PublishAsync()
    {
        using var content = EnvelopeCases.Publication(
            IdleSites(EnvelopeSites),
            Interlocked.Increment(ref _round),
            withImport: false
        );
        await bench.Server.SendAsync(HttpMethod.Post, "envelopes", content);
    }

    private Task OrderArrayAsync()
    {
        const int Quarters = 96;
        var day = DateTimeOffset.UtcNow.AddDays(Interlocked.Increment(ref _round));
        var controls =
            from device in IdleSites(ControlsInArray / Quarters)
            from quarter in Enumerable.Range(0, Quarters)
            select new
            {
                device,
                start = day.AddMinutes(15 * quarter),
                durationSeconds = 900,
                modes = new { maxLimWPct = quarter },
            };
        return bench.Server.PostAsync("controls", controls);
    }

    private IEnumerable<string> IdleSites(int count) =>
        Enumerable.Range(bench.Registered - EnvelopeSites, count).Select(number => $"idle-{number}");

    private sealed record Work(string Name, Func<Task> Round);
}

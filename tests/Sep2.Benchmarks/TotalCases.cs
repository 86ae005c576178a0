using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2.Testing;

namespace Sep2.Benchmarks;

/// <summary>
/// Totals and history of a large group, through the API. Its readings are put into the store directly: real power for each
/// of the last 24 hours, and real and reactive power for each five minutes of the last hour.
/// </summary>
internal static class TotalCases
{
    private const int SitesPerFeeder = 2000;
    private const int Rounds = 21;
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(5);

    public static async Task LiteDbAsync(int sites)
    {
        using var server = await ServerProcess.StartAsync("--Retention:Enabled=false");
        await RunAsync(server, sites, () => new LiteDbStore(server.Folder), firstUpkeep: TimeSpan.Zero);
    }

    public static async Task PostgresAsync(int sites)
    {
        if (Environment.GetEnvironmentVariable("SEP2_TEST_POSTGRES") is not { Length: > 0 } database)
        {
            Console.WriteLine("  skipped: SEP2_TEST_POSTGRES names no PostgreSQL database");
            return;
        }

        var schema = $"benchmark_{Guid.NewGuid():N}";
        PostgresStore Open() => new($"{database};Search Path={schema}", TimeProvider.System);
        try
        {
            // After a kill, the node owns no job at its first upkeep. The second comes a minute later.
            using var server = await ServerProcess.StartAsync(
                "--Retention:Enabled=false",
                $"--Storage:Postgres={database};Search Path={schema}"
            );
            await RunAsync(server, sites, Open, firstUpkeep: TimeSpan.FromSeconds(65));
        }
        finally
        {
            await using var store = Open();
            await using var drop = store.DataSource.CreateCommand($"drop schema {schema} cascade");
            await drop.ExecuteNonQueryAsync();
        }
    }

    private static async Task RunAsync(ServerProcess server, int sites, Func<IFleetStore> open, TimeSpan firstUpkeep)
    {
        await RegisterAsync(server, sites);
        var last = DateTimeOffset.UtcNow.Floor(Step);
        List<DateTimeOffset> times =
        [
            .. Enumerable.Range(-24, 24).Select(hours => last.AddHours(hours)),
            .. Enumerable.Range(-11, 12).Select(steps => last + (Step * steps)),
        ];
        await server.KillAndRestartAsync(() => FillAsync(open, times, arrival: null));
        var cpu = server.Process.TotalProcessorTime;
        await Task.Delay(firstUpkeep);
        await UntilIdleAsync(server);
        Console.WriteLine(
            $"  {sites:N0} sites: the first sums of a day took {(server.Process.TotalProcessorTime - cpu).TotalSeconds:F0} s of the server's CPU"
        );

        // This is about the most that a start can find after the last checkpoint.
        var (watch, reloading) = (new Stopwatch(), 0.0);
        await server.KillAndRestartAsync(async () =>
        {
            reloading = await FillAsync(open, times[^5..], DateTimeOffset.UtcNow);
            watch.Start();
        });
        var ready = watch.Elapsed.TotalSeconds;
        RequireAll(await GetAsync(server, "groups/all/totals"), sites);
        Console.WriteLine(
            $"  totals are there {watch.Elapsed.TotalSeconds:F1} s after a start, which is ready after {ready:F1} (target: at most 10); "
                + $"reading each site's newest readings from the store would take {reloading:F0} s more"
        );

        await UntilIdleAsync(server);
        await MeasureAsync(server, sites);
    }

    private static async Task MeasureAsync(ServerProcess server, int sites)
    {
        Console.WriteLine(
            $"  totals take {await MedianMsAsync(server, "groups/all/totals", Rounds):F1} ms (target: at most 10); "
                + $"the group's own record takes {await MedianMsAsync(server, "groups/all", Rounds):F1}"
        );

        RequireAll((await GetAsync(server, "groups/all/history"))["items"]![90]!, sites);
        var offGrid = DateTimeOffset.UtcNow.AddDays(-1).Floor(Step).AddSeconds(1).Rfc3339();
        var plain =
            await MedianMsAsync(server, $"groups/feeder-0/history?from={offGrid}", 3)
            * sites
            / Math.Min(sites, SitesPerFeeder);
        Console.WriteLine(
            $"  a day's history takes {await MedianMsAsync(server, "groups/all/history", 5):F0} ms (target: at most 1000), "
                + $"{await MedianMsAsync(server, "groups/all/history?intervalSeconds=300&limit=288", 5):F0} in steps of five minutes, "
                + $"and its aggregates {await MedianMsAsync(server, "groups/all/aggregates?quantity=w", 5):F0}; "
                + $"summed from the readings it would take {plain:F0}, going by one feeder"
        );

        await server.PostAsync(
            "devices",
            new
            {
                id = "new",
                lfdi = RandomNumberGenerator.GetHexString(40),
                groups = (string[])["feeder-0"],
            }
        );
        Console.WriteLine(
            $"  just after a member is added, totals take {await MedianMsAsync(server, "groups/all/totals", 1):F1} ms "
                + $"and the history {await MedianMsAsync(server, "groups/all/history", 1):F0}"
        );
        Console.WriteLine($"  the heap holds {await server.HeapBytesAsync() / sites:N0} bytes for each site");
    }

    public static async Task RegisterAsync(ServerProcess server, int sites)
    {
        await server.PostAsync("groups", new { id = "all", primacy = 5 });
        await server.PostAsync(
            "groups",
            new
            {
                id = "feeder-0",
                primacy = 4,
                parent = "all",
            }
        );
        foreach (var (index, numbers) in Enumerable.Range(0, sites).Chunk(SitesPerFeeder).Index())
        {
            var group = index == 0 ? "feeder-0" : "all";
            var rows = numbers.Select(number =>
                $"site-{number},{RandomNumberGenerator.GetHexString(40)},{group},5000\n"
            );
            await server.ImportAsync(new StringBuilder("id,lfdi,groups,maxW\n").AppendJoin("", rows).ToString());
        }
    }

    /// <param name="arrival">Null has each reading arrive at its own time.</param>
    /// <returns>The seconds that reading every site's newest readings takes, going by some of them.</returns>
    public static async Task<double> FillAsync(
        Func<IFleetStore> open,
        List<DateTimeOffset> times,
        DateTimeOffset? arrival
    )
    {
        await using var store = open();
        var keys = new StoreMemory(store).Devices.All.Select(entry => entry.Key).ToList();
        foreach (var time in times)
        {
            await Parallel.ForEachAsync(
                keys.Chunk(500),
                new ParallelOptions { MaxDegreeOfParallelism = 8 },
                async (some, _) =>
                {
                    var change = new Change("benchmark", arrival ?? time);
                    foreach (var key in some)
                    {
                        change.Add(new(key, new(Quantity.W), new(time, TimeSpan.Zero, 1000, Quality.Good)));
                        if (time > times[^1].AddHours(-1))
                        {
                            change.Add(
                                new(
                                    key,
                                    new(Quantity.Var),
                                    new(time, TimeSpan.Zero, Random.Shared.Next(500), Quality.Good)
                                )
                            );
                        }
                    }

                    await store.TryCommitAsync(change);
                }
            );
        }

        var (sample, watch) = (keys.Take(500).ToList(), Stopwatch.StartNew());
        foreach (var key in sample)
        {
            await store.ReadLatestAsync(key);
        }

        return watch.Elapsed.TotalSeconds * keys.Count / sample.Count;
    }

    public static async Task UntilIdleAsync(ServerProcess server)
    {
        TimeSpan before;
        do
        {
            before = server.Process.TotalProcessorTime;
            await Task.Delay(TimeSpan.FromSeconds(3));
        } while (server.Process.TotalProcessorTime - before > TimeSpan.FromSeconds(0.3));
    }

    public static async Task<JsonNode> GetAsync(ServerProcess server, string route) =>
        JsonNode.Parse(await server.SendAsync(HttpMethod.Get, route))!;

    public static async Task<double> MedianMsAsync(ServerProcess server, string route, int rounds)
    {
        var taken = new List<double>();
        while (taken.Count < rounds)
        {
            taken.Add((await Timing.OfAsync(() => server.SendAsync(HttpMethod.Get, route))).Elapsed * 1000);
        }

        return taken.Order().ElementAt(rounds / 2);
    }

    private static void RequireAll(JsonNode totals, int sites)
    {
        if ((double?)totals["w"]!["value"] != 1000.0 * sites)
        {
            throw new InvalidOperationException($"{sites} sites of 1000 W have the totals {totals}");
        }
    }
}

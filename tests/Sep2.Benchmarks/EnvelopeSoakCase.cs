using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Benchmarks;

/// <summary>Simulated sites follow a day of limits whose every value is revised every ten seconds.</summary>
internal static class EnvelopeSoakCase
{
    private const int Intervals = 288;
    private const int IntervalSeconds = 300;
    private const int RevisionsPerMinute = 6;

    /// <summary>The server is killed after a third of the time, and a backstop runs for three minutes after two thirds.</summary>
    public static async Task RunAsync(int sites, int minutes)
    {
        // The sites must find the server again after its restart.
        using var server = await ServerProcess.StartAsync($"--Devices:Listen=127.0.0.1:{FreePort()}");
        using var fleet = await SimulatedFleet.StartAsync(
            server,
            sites,
            "pv",
            rateSeconds: 60,
            "--max-w",
            "20000",
            "--place",
            PlaceAtNoon()
        );
        using var timer = new PeriodicTimer(TimeSpan.FromMinutes(1) / RevisionsPerMinute);
        Console.WriteLine("  minute  revision  limit W  mean output W  online  store MB");
        var watch = Stopwatch.StartNew();
        var revisions = minutes * RevisionsPerMinute;
        for (var revision = 1; revision <= revisions && await timer.WaitForNextTickAsync(); revision++)
        {
            if (revision % RevisionsPerMinute == 0)
            {
                var totals = JsonNode.Parse(await server.SendAsync(HttpMethod.Get, "groups/sim/totals"))!;
                Console.WriteLine(
                    $"  {watch.Elapsed.TotalMinutes, 6:F1}  {revision - 1, 8}  {LimitW(revision - 1), 7}  {(double?)totals["w"]?["value"] / sites, 13:F0}"
                        + $"  {totals["online"], 6}  {server.StoreBytes() / 1e6, 8:F0}"
                );
            }

            await PublishAsync(server, fleet, revision);
            if (revision == revisions / 3)
            {
                await server.KillAndRestartAsync();
                Console.WriteLine("  The server was killed and started again.");
            }
            else if (revision == 2 * revisions / 3)
            {
                await server.PostAsync(
                    "controls",
                    new
                    {
                        fleet = true,
                        binding = true,
                        durationSeconds = 180,
                        modes = new { maxLimWPct = 0 },
                    }
                );
                Console.WriteLine("  A backstop of three minutes has begun.");
            }
        }

        var history = JsonNode.Parse(
            await server.SendAsync(HttpMethod.Get, $"devices/sim-sep2-1/envelope?to={DateTime.UtcNow:s}Z&limit=1000")
        )!;
        Console.WriteLine(
            $"  Of {revisions * Intervals:N0} intervals that were published for a site, {history["items"]!.AsArray().Count} have applied."
        );
        await server.KillAndRestartAsync(() => Task.Run(() => PrintContents(server.Folder)));
    }

    // It rises steadily, so that the output tells which revision the sites are following.
    private static int LimitW(int revision) => 1000 + (10 * revision);

    private static Task PublishAsync(ServerProcess server, SimulatedFleet fleet, int revision)
    {
        var start = DateTimeOffset.UtcNow.Floor(TimeSpan.FromSeconds(IntervalSeconds));
        var expLimW = Enumerable
            .Range(0, Intervals)
            .Select(index => LimitW(revision) + (index == 0 ? 0 : index % 2))
            .ToList();
        var sites = fleet.Devices.Select(device => new { device, expLimW });
        return server.PostAsync(
            "envelopes",
            new
            {
                start,
                intervalSeconds = IntervalSeconds,
                sites,
            }
        );
    }

    private static void PrintContents(string folder)
    {
        var kinds = new SortedDictionary<string, (long Rows, long Bytes)>(StringComparer.Ordinal);
        new LiteDbSite(folder).Export(entry =>
        {
            var (kind, bytes) = entry switch
            {
                StoreEntry.Live(var json) => (StoreFormat.Decode<LiveRecord>(json).GetType().Name, json.Length),
                StoreEntry.Archived(var json) => (StoreFormat.Decode<ArchivedRecord>(json).GetType().Name, json.Length),
                StoreEntry.Readings(_, _, _, var chunk) => (nameof(Reading), chunk.Length),
                _ => (nameof(Head), 0),
            };
            var known = kinds.GetValueOrDefault(kind);
            kinds[kind] = (known.Rows + 1, known.Bytes + bytes);
        });
        foreach (var (kind, (rows, bytes)) in kinds)
        {
            Console.WriteLine($"  {kind, -20} {rows, 9:N0} rows {bytes / 1e6, 7:F2} MB");
        }
    }

    /// <summary>On the equator, where the sun is high now, so that the limit and not the light sets the output.</summary>
    private static string PlaceAtNoon() => $"0,{(int)((12 - DateTime.UtcNow.TimeOfDay.TotalHours) * 15)}";

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}

using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary>Groups whose schedules are large, or are revised all the time.</summary>
internal static class ShareCases
{
    public static async Task DayAsync(int members)
    {
        const int Steps = 96;
        using var server = await StartAsync(members);
        var round = 0;
        Figures planned = [];
        var cancelled = await Figures.OfAsync(async () =>
        {
            var id = $"day-{round++}";
            var valuesW = Enumerable.Range(0, Steps).Select(_ => Random.Shared.Next(-3000, 4000) * members).ToList();
            planned.Add(await Figures.CpuOfAsync(server.Process, 1_000_000, () => server.PostAsync(
                        "schedules",
                        new
                        {
                            id,
                            group = "vpp",
                            intervalSeconds = 900,
                            valuesW,
                        }
                    )));
            await RequireShareAsync(server, exists: true);
            var cost = await Figures.CpuOfAsync(server.Process, 1_000_000, () =>
                server.SendAsync(HttpMethod.Post, $"schedules/{id}/cancel")
            );
            await RequireShareAsync(server, exists: false);
            return cost;
        });
        var first = planned[0];
        planned.RemoveRange(0, planned.Count - Figures.Rounds);
        Console.WriteLine(
            $"  {Steps} steps for {members:N0} members are planned in {planned.Show("F2")} s of CPU, the first time in {first:F2}, "
                + $"and cancelled in {cancelled.Show("F2")} (target: at most 2 each)"
        );
    }

    /// <summary>Simulated batteries poll while a control centre changes its set-point every four seconds.</summary>
    public static async Task SetPointsAsync(int members, int minutes)
    {
        using var server = await ServerProcess.StartAsync();
        using var fleet = await SimulatedFleet.StartAsync(server, members, "battery", rateSeconds: 60);
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(4));
        Console.WriteLine("  minute  set-points  heap MB  store MB  CPU of a core");
        var watch = Stopwatch.StartNew();
        var cpu = server.Process.TotalProcessorTime;
        var perSample = Math.Max(1, minutes * 15 / 6);
        for (var sent = 1; sent <= minutes * 15 && await timer.WaitForNextTickAsync(); sent++)
        {
            var valuesW = new[] { Random.Shared.Next(-1000, 1000) * members };
            await server.PostAsync(
                "schedules",
                new
                {
                    group = "sim",
                    intervalSeconds = 3600,
                    valuesW,
                }
            );
            if (sent % perSample == 0)
            {
                var load = (server.Process.TotalProcessorTime - cpu) / watch.Elapsed;
                Console.WriteLine(
                    $"  {watch.Elapsed.TotalMinutes, 6:F0}  {sent, 10}  {await server.HeapBytesAsync() / 1e6, 7:F1}  {server.StoreBytes() / 1e6, 8:F0}  {load, 13:P0}"
                );
            }
        }

        var following = await fleet.CountAsync(async device => await HasStartedShareAsync(server, device));
        Console.WriteLine($"  {following:N0} of {members:N0} members have started a share of the last two minutes");
    }

    private static async Task<bool> HasStartedShareAsync(ServerProcess server, string device)
    {
        var from = DateTimeOffset.UtcNow.AddMinutes(-2).UtcDateTime;
        var rows = await server.SendAsync(HttpMethod.Get, $"evidence?device={device}&from={from:s}Z");
        var table = rows.Split("\r\n", StringSplitOptions.RemoveEmptyEntries).Select(row => row.Split(',')).ToList();
        var confirmed = Array.IndexOf(table[0], "confirmed");
        return table.Skip(1).Any(row => row[confirmed].Length > 0);
    }

    private static async Task<ServerProcess> StartAsync(int members)
    {
        var server = await ServerProcess.StartAsync();
        await server.PostAsync("groups", new { id = "vpp", primacy = 5 });
        var rows = Enumerable
            .Range(0, members)
            .Select(number =>
                $"ess-{number},{RandomNumberGenerator.GetHexString(40)},vpp,{5000 + (number % 50 * 100)},5000\n"
            );
        await server.ImportAsync(new StringBuilder("id,lfdi,groups,maxW,maxChargeW\n").AppendJoin("", rows).ToString());
        return server;
    }

    private static async Task RequireShareAsync(ServerProcess server, bool exists)
    {
        var listed = JsonNode.Parse(await server.SendAsync(HttpMethod.Get, "controls?device=ess-7&status=scheduled"))!;
        if (listed["items"]!.AsArray().Count > 0 != exists)
        {
            throw new InvalidOperationException($"A member's shares are {listed}");
        }
    }
}

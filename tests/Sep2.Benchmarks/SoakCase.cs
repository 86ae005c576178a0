using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary>A simulated fleet on every protocol, direct and behind gateways, which is killed and started again while its schedule keeps changing.</summary>
internal static class SoakCase
{
    private const int PerProtocol = 10;
    private const int OrdersPerCycle = 10;

    private static readonly TimeSpan Cycle = TimeSpan.FromMinutes(5);

    public static async Task RunAsync(int minutes)
    {
        using var server = await ServerProcess.StartAsync();
        Console.WriteLine("  minute  online  readings  controls  resident MB  heap MB  descriptors  threads  timers");
        for (var watch = Stopwatch.StartNew(); watch.Elapsed.TotalMinutes < minutes; )
        {
            using var fleet = Simulate(server);
            try
            {
                for (var order = 0; order < OrdersPerCycle; order++)
                {
                    await Task.Delay(Cycle / OrdersPerCycle);
                    await server.PostAsync(
                        "schedules",
                        new
                        {
                            group = "sim",
                            intervalSeconds = 20,
                            valuesW = Enumerable.Range(0, 3).Select(_ => Random.Shared.Next(-20_000, 40_000)),
                        }
                    );
                    await server.PostAsync(
                        "controls",
                        new
                        {
                            group = "sim",
                            durationSeconds = 10,
                            modes = new { maxLimWPct = Random.Shared.Next(101) },
                        }
                    );
                }

                await SampleAsync(server, watch.Elapsed);
            }
            finally
            {
                fleet.Kill();
                await fleet.WaitForExitAsync();
            }
        }
    }

    private static Process Simulate(ServerProcess server)
    {
        string[] protocols = ["sep2", "sunspec", "iec104", "iec61850"];
        var fleet = Process.Start(
            new ProcessStartInfo(
                Path.Combine(AppContext.BaseDirectory, "sep2"),
                [
                    "simulate",
                    .. protocols.SelectMany(protocol => new[] { $"--{protocol}", $"{PerProtocol}" }),
                    "--behind-gateways",
                    "3",
                    "--rate",
                    "10",
                    "--data",
                    server.Folder,
                    "--server",
                    server.AddressOf("Admin:Listen"),
                    "--dcap",
                    server.AddressOf("Devices:Listen"),
                    "--endpoint",
                    $"{server.Endpoint}",
                ]
            )
            {
                RedirectStandardOutput = true,
            }
        )!;
        _ = fleet.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        return fleet;
    }

    private static async Task SampleAsync(ServerProcess server, TimeSpan elapsed)
    {
        var controls = 0;
        for (var cursor = ""; cursor is not null; )
        {
            var page = JsonNode.Parse(await server.SendAsync(HttpMethod.Get, $"controls?limit=1000{cursor}"))!;
            (controls, cursor) = (
                controls + page["items"]!.AsArray().Count,
                page["next"] is { } next ? $"&cursor={next}" : null
            );
        }

        var heap = await server.HeapBytesAsync();
        var online = await server.MetricAsync("sep2_devices", "\"online\"");
        var readings = await server.MetricAsync("sep2_readings");
        var timers = await server.MetricAsync("dotnet_timer_count");
        Console.WriteLine(
            $"  {elapsed.TotalMinutes, 6:F0}  {online, 6}  {readings, 8}  {controls, 8}  {server.ResidentBytes() / 1e6, 11:F0}  {heap / 1e6, 7:F1}  "
                + $"{server.Process.HandleCount, 11}  {server.Process.Threads.Count, 7}  {timers, 6}"
        );
    }
}

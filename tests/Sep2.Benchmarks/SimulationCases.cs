using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Sep2.Benchmarks;

/// <summary>The real executable, from outside. A device counts as online when the server's API says so.</summary>
internal static partial class SimulationCases
{
    private const int PollSeconds = 300;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(20);

    public static async Task DemoAsync()
    {
        var start = Stopwatch.GetTimestamp();
        using var demo = await Server.StartAsync(
            "demo",
            "--Stations:iec104:Listen=127.0.0.1:0",
            "--Stations:iec61850:Listen=127.0.0.1:0",
            "--Stations:dnp3:Listen=127.0.0.1:0"
        );
        await demo.WaitForAsync(17);
        var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        Console.WriteLine(
            $"  all 17 online after {seconds:F1} s and {demo.Process.TotalProcessorTime.TotalSeconds:F1} s of CPU, {seconds / 15:F2} of the 15 s allowed"
        );
    }

    public static async Task DevicesAsync(int count)
    {
        using var server = await Server.StartAsync("serve");
        var start = Stopwatch.GetTimestamp();
        using var simulator = Launch(
            "simulate",
            "--sep2",
            $"{count}",
            "--rate",
            $"{PollSeconds}",
            "--data",
            server.Data,
            "--server",
            server.Api,
            "--dcap",
            server.Devices
        );
        try
        {
            var output = simulator.StandardOutput.ReadToEndAsync();
            await server.WaitForAsync(count);
            var (since, cpu) = (DateTimeOffset.UtcNow, simulator.TotalProcessorTime);
            Console.WriteLine(
                $"  {count:N0} registered and online after {Stopwatch.GetElapsedTime(start).TotalSeconds:F0} s and {cpu.TotalSeconds:F0} s of the simulator's CPU"
            );

            // Every device must come back by itself within its period.
            await Task.Delay(TimeSpan.FromSeconds(PollSeconds * 1.1));
            simulator.Refresh();
            var cores = (simulator.TotalProcessorTime - cpu) / (DateTimeOffset.UtcNow - since);
            Console.WriteLine(
                $"  {await server.CountAsync(since):N0} polled again within {PollSeconds * 1.1:F0} s, on {cores:F2} cores and {simulator.WorkingSet64 >> 20:N0} MiB"
            );
            simulator.Kill();
            Console.WriteLine(
                $"  {(await output).Split('\n').Count(line => line.Contains(" warn ", StringComparison.Ordinal))} warnings"
            );
        }
        finally
        {
            simulator.Kill();
        }
    }

    private static Process Launch(params string[] arguments) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "sep2.dll"), .. arguments])
            {
                RedirectStandardOutput = true,
            }
        )!;

    [GeneratedRegex(@"(Admin|Devices):Listen: .*? at (\S+)")]
    private static partial Regex Listening();

    private sealed record Server(Process Process, string Data, string Api, string Devices) : IDisposable
    {
        private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
        {
            DefaultRequestHeaders =
            {
                Authorization = new("Bearer", File.ReadAllText(Path.Combine(Data, "admin.token")).Trim()),
            },
        };

        public static async Task<Server> StartAsync(params string[] command)
        {
            var data = Directory.CreateTempSubdirectory("sep2-benchmark-").FullName;
            var process = Launch([
                .. command,
                "--data",
                data,
                "--Devices:Listen=127.0.0.1:0",
                "--Admin:Listen=127.0.0.1:0",
                "--Tunnels:default:Listen=127.0.0.1:0",
            ]);
            Dictionary<string, string> urls = [];
            while (urls.Count < 2)
            {
                if (
                    Listening()
                        .Match(
                            await process.StandardOutput.ReadLineAsync()
                                ?? throw new InvalidOperationException("The server did not start.")
                        ) is
                    { Success: true } match
                )
                {
                    urls[match.Groups[1].Value] = match.Groups[2].Value;
                }
            }

            _ = process.StandardOutput.ReadToEndAsync();
            return new(process, data, urls["Admin"], urls["Devices"]);
        }

        public async Task WaitForAsync(int count)
        {
            for (
                var start = Stopwatch.GetTimestamp();
                await CountAsync(DateTimeOffset.MinValue) is var online && online < count;

            )
            {
                await Task.Delay(
                    Stopwatch.GetElapsedTime(start) < Patience
                        ? Math.Max(200, count)
                        : throw new TimeoutException($"Only {online} of {count} came online.")
                );
            }
        }

        public async Task<int> CountAsync(DateTimeOffset seenSince)
        {
            var count = 0;
            for (var cursor = ""; cursor is not null; )
            {
                var page = (await _http.GetFromJsonAsync<JsonObject>($"{Api}/devices?online=true&limit=1000{cursor}"))!;
                count += page["items"]!.AsArray().Count(device => (DateTimeOffset?)device!["lastSeen"] >= seenSince);
                cursor = page["next"] is { } next ? $"&cursor={next}" : null;
            }

            return count;
        }

        public void Dispose()
        {
            _http.Dispose();
            Process.Kill();
            Process.WaitForExit();
            Directory.Delete(Data, recursive: true);
        }
    }
}

using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary><c>sep2 simulate</c> with 2030.5 devices, in a process of its own. Their group is <c>sim</c>.</summary>
internal sealed class SimulatedFleet(Process process, int count) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    public IEnumerable<string> Devices => Enumerable.Range(1, count).Select(number => $"sim-sep2-{number}");

    /// <summary>Returns once every device is online.</summary>
    public static async Task<SimulatedFleet> StartAsync(
        ServerProcess server,
        int count,
        string kind,
        int rateSeconds,
        params string[] more
    )
    {
        string[] arguments =
        [
            "simulate",
            .. new[] { "--sep2", $"{count}", "--kind", kind, "--rate", $"{rateSeconds}", "--data", server.Folder },
            .. new[] { "--server", server.AddressOf("Admin:Listen"), "--dcap", server.AddressOf("Devices:Listen") },
            .. more,
        ];
        var process = Process.Start(
            new ProcessStartInfo(Path.Combine(AppContext.BaseDirectory, "sep2"), arguments)
            {
                RedirectStandardOutput = true,
            }
        )!;
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        var fleet = new SimulatedFleet(process, count);
        for (var watch = Stopwatch.StartNew(); await CountOnlineAsync(server) < count; await Task.Delay(2000))
        {
            if (watch.Elapsed > Patience || process.HasExited)
            {
                fleet.Dispose();
                throw new TimeoutException("The simulated devices did not all come online.");
            }
        }

        return fleet;
    }

    public async Task<int> CountAsync(Func<string, Task<bool>> isCounted)
    {
        var counted = 0;
        foreach (var device in Devices)
        {
            counted += await isCounted(device) ? 1 : 0;
        }

        return counted;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private static async Task<int> CountOnlineAsync(ServerProcess server)
    {
        var online = 0;
        for (var cursor = ""; cursor is not null; )
        {
            var page = JsonNode.Parse(
                await server.SendAsync(HttpMethod.Get, $"devices?online=true&limit=1000{cursor}")
            )!;
            online += page["items"]!.AsArray().Count;
            cursor = page["next"] is { } next ? $"&cursor={next}" : null;
        }

        return online;
    }
}

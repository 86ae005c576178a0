using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary><c>sep2 simulate</c> in a process of its own. The group of its devices is <c>sim</c>.</summary>
internal sealed class SimulatedFleet(Process process, string[] protocols, int count) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    public IEnumerable<string> Devices => Numbered(Enumerable.Range(1, count));

    /// <summary>The ids of the devices with these numbers, on each protocol.</summary>
    public IEnumerable<string> Numbered(IEnumerable<int> numbers) =>
        numbers.SelectMany(number => protocols.Select(protocol => $"sim-{protocol}-{number}"));

    /// <summary>Returns once every device is online. They speak 2030.5 unless protocols are named.</summary>
    public static Task<SimulatedFleet> StartAsync(
        ServerProcess server,
        int count,
        string kind,
        int rateSeconds,
        params string[] more
    ) => StartAsync(server, ["sep2"], count, kind, rateSeconds, more);

    /// <inheritdoc cref="StartAsync(ServerProcess, int, string, int, string[])"/>
    /// <param name="count">For each protocol.</param>
    public static async Task<SimulatedFleet> StartAsync(
        ServerProcess server,
        string[] protocols,
        int count,
        string kind,
        int rateSeconds,
        params string[] more
    )
    {
        string[] arguments =
        [
            "simulate",
            .. protocols.SelectMany(protocol => new[] { $"--{protocol}", $"{count}" }),
            .. new[] { "--kind", kind, "--rate", $"{rateSeconds}", "--data", server.Folder },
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
        var fleet = new SimulatedFleet(process, protocols, count);
        for (
            var watch = Stopwatch.StartNew();
            await CountOnlineAsync(server) < protocols.Length * count;
            await Task.Delay(2000)
        )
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

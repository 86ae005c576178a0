using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary>
/// A backstop over simulated PV on all four protocols must name exactly the devices that disobey. Its results and its
/// evidence must then outlast edits, moves, deletions and a kill.
/// </summary>
internal static class DisobedienceCase
{
    private const int RateSeconds = 10;
    private const int GraceSeconds = 60;
    private const int RunSeconds = 120;
    private const string Route = "controls/backstop/compliance";

    private static readonly string[] Protocols = ["sep2", "sunspec", "iec104", "iec61850"];

    public static async Task RunAsync(int devices)
    {
        var count = Math.Max(3, devices / Protocols.Length);
        int[] Every(int first) => [.. Enumerable.Range(1, count).Where(number => number % 10 == first)];
        var (disobeying, lagging, silent) = (Every(1), Every(2), Every(3));

        using var server = await ServerProcess.StartAsync($"--Compliance:GraceSeconds={GraceSeconds}");
        List<string> violators;
        using (
            var fleet = await SimulatedFleet.StartAsync(
                server,
                Protocols,
                count,
                "pv",
                RateSeconds,
                [
                    .. new[] { "--disobey", string.Join(',', disobeying), "--lag", string.Join(',', lagging) },
                    .. new[] { "--silent", string.Join(',', silent), "--lag-seconds", "5", "--place", PlaceAtNoon() },
                ]
            )
        )
        {
            violators = [.. fleet.Numbered(disobeying)];
            await server.OrderBackstopAsync(RunSeconds);
            var watch = Stopwatch.StartNew();
            while (
                watch.Elapsed.TotalSeconds < RunSeconds && !(await NamedAsync(server, "violates")).SetEquals(violators)
            )
            {
                await Task.Delay(TimeSpan.FromSeconds(1));
            }

            await RequireAsync(server, "violates", violators);
            Console.WriteLine(
                $"  of {fleet.Devices.Count():N0} devices, the {violators.Count} that disobey are named after {watch.Elapsed.TotalSeconds:F0} s, {GraceSeconds} of them grace"
            );
            await Task.Delay(
                TimeSpan.FromSeconds(Math.Max(0, RunSeconds + (2 * RateSeconds) - watch.Elapsed.TotalSeconds))
            );
            await RequireAsync(server, "violates", violators);
            await RequireAsync(server, "unknown", fleet.Numbered(silent));
            await RequireAsync(server, "complies", fleet.Devices.Except(fleet.Numbered([.. disobeying, .. silent])));
        }

        await TotalCases.UntilIdleAsync(server);
        var compliance = await TotalCases.GetAsync(server, Route);
        Console.WriteLine($"  counts {compliance["counts"]!.ToJsonString()}, {compliance["excessW"]} W in excess");
        Console.WriteLine(
            $"  deliveries {compliance["deliveries"]!.ToJsonString()}; half had complied after {compliance["compliedBy"]![0]!["seconds"]} s"
        );
        await DisturbAsync(server, violators);
    }

    private static string PlaceAtNoon()
    {
        var longitude = (12 - DateTime.UtcNow.TimeOfDay.TotalHours) * 15;
        return string.Create(CultureInfo.InvariantCulture, $"0,{longitude:F1}");
    }

    private static async Task DisturbAsync(ServerProcess server, List<string> violators)
    {
        Task<string> EvidenceAsync() => server.SendAsync(HttpMethod.Get, "evidence?group=sim");

        var before = await EvidenceAsync();
        foreach (var (index, device) in violators.Index())
        {
            using var edit = JsonContent.Create<object>(
                index % 3 == 0 ? new { ratings = new { maxW = 1 } } : new { groups = Array.Empty<string>() }
            );
            var isDeleted = index % 3 == 2;
            await server.SendAsync(
                isDeleted ? HttpMethod.Delete : HttpMethod.Patch,
                $"devices/{device}",
                isDeleted ? null : edit
            );
        }

        await server.KillAndRestartAsync();
        await RequireAsync(server, "violates", violators);
        if (await EvidenceAsync() != before)
        {
            throw new InvalidOperationException("The evidence has changed.");
        }

        Console.WriteLine(
            $"  the evidence, {before.Length:N0} bytes, is the same after those devices were edited, moved or deleted, and the server was killed"
        );
    }

    private static async Task RequireAsync(ServerProcess server, string verdict, IEnumerable<string> expected)
    {
        var wrong = await NamedAsync(server, verdict);
        wrong.SymmetricExceptWith(expected);
        if (wrong.Count > 0)
        {
            throw new InvalidOperationException(
                $"'{verdict}' is wrong for {wrong.Count} devices: {string.Join(", ", wrong)}"
            );
        }
    }

    public static async Task<HashSet<string>> NamedAsync(ServerProcess server, string verdict)
    {
        HashSet<string> named = [];
        for (var cursor = ""; cursor is not null; )
        {
            var page = await TotalCases.GetAsync(server, $"{Route}?verdict={verdict}&limit=1000{cursor}");
            named.UnionWith(page["items"]!.AsArray().Select(item => (string)item!["device"]!));
            cursor = page["next"] is JsonValue next ? $"&cursor={next}" : null;
        }

        return named;
    }
}

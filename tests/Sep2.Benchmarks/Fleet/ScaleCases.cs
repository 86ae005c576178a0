using System.Security.Cryptography;

namespace Sep2.Benchmarks;

/// <summary>The same operations on the fleet and on ten times the fleet, each after a restart.</summary>
internal static class ScaleCases
{
    public static async Task RunAsync(Bench bench)
    {
        var small = await MeasureAsync(bench, bench.Registered);
        var large = await MeasureAsync(bench, 10 * Bench.Size);
        foreach (var ((what, before), (_, after)) in small.Zip(large))
        {
            Console.WriteLine($"  {what}: {before:N1}, then {after:N1}; ratio {after / before:F2}");
        }

        Console.WriteLine("  (targets for a million: 2,000 MB, 60 s, and a ratio of at most 1.2 for a poll)");
    }

    private static async Task<List<(string What, double Figure)>> MeasureAsync(Bench bench, int size)
    {
        const int Batch = 5000;
        var server = bench.Server;
        await bench.GrowAsync(size - Batch);
        List<(string, double)> figures =
        [
            ("import, µs of CPU for each device", await bench.GrowAsync(bench.Registered + Batch)),
        ];
        figures.Add(("start, s", await Figures.MillisecondsOfAsync(() => server.KillAndRestartAsync()) / 1000));
        figures.Add(("start, s of CPU", server.Process.TotalProcessorTime.TotalSeconds));
        figures.Add(("resident after the start, MB", server.ResidentBytes() / 1e6));
        figures.Add(("resident at most during the start, MB", server.Process.PeakWorkingSet64 / 1e6));

        await using var lines = await Bench.ConnectAsync(bench.Address, bench.Sharing);
        await using var baseline = await Bench.ConnectAsync(bench.Nginx.Address, bench.Sharing);
        figures.Add(
            (
                "a poll, µs of CPU",
                (
                    await Figures.OfAsync(() => Bench.PollAsync(server.Process, bench.Sharing, lines), Figures.WarmUp)
                ).Median
            )
        );
        figures.Add(
            (
                "nginx just afterwards, µs of CPU",
                (
                    await Figures.OfAsync(
                        () => Bench.PollAsync(bench.Nginx.Process, bench.Sharing, baseline),
                        warmUp: 0
                    )
                ).Median
            )
        );

        await using var aggregator = await Line.OpenAsync(bench.Address, bench.Aggregator);
        var (last, day) = ((size / 10) - (bench.Limited.Length / 5) - 100, 0);
        await TimeAsync("a registration", () =>
            server.PostAsync(
                "devices",
                new { lfdi = RandomNumberGenerator.GetHexString(40), groups = (string[])["all"] }
            )
        );
        await TimeAsync("an aggregator's last page of 100", async () =>
            Expect(await aggregator.ReadAsync($"/sep2/edev?s={last}&l=100"), "results=\"100\"")
        );
        await TimeAsync("a control for all", () => server.PostAsync(
                "controls",
                new
                {
                    group = "all",
                    durationSeconds = 1,
                    modes = new { maxLimWPct = 100 },
                }
            ));
        await TimeAsync("a schedule for a hundredth", async () =>
        {
            var id = $"{size}-{++day}";
            await server.PostAsync(
                "schedules",
                new
                {
                    id,
                    group = "plant",
                    start = DateTimeOffset.UtcNow.AddMinutes(day),
                    intervalSeconds = 60,
                    valuesW = (int[])[100_000],
                }
            );
            await server.SendAsync(HttpMethod.Post, $"schedules/{id}/cancel");
        });
        await TimeAsync("the totals of a hundredth", async () =>
            Expect(await server.SendAsync(HttpMethod.Get, "groups/plant/totals"), "\"members\":")
        );
        await TimeAsync("the console's list of devices", async () =>
            Expect(await server.SendAsync(HttpMethod.Get, "/devices"), "idle-")
        );
        figures.Add(
            (
                "the console's overview, the first time, ms",
                await Figures.MillisecondsOfAsync(() => server.SendAsync(HttpMethod.Get, "/"))
            )
        );
        figures.Add(
            (
                "the fleet's totals, the first time, ms",
                await Figures.MillisecondsOfAsync(async () =>
                {
                    while (
                        !(await server.SendAsync(HttpMethod.Get, "overview")).Contains(
                            "\"fleet\":{",
                            StringComparison.Ordinal
                        )
                    )
                    {
                        await Task.Delay(500);
                    }
                })
            )
        );
        figures.Add(("resident at the end, MB", server.ResidentBytes() / 1e6));
        Console.WriteLine($"  measured with {bench.Registered:N0} devices");
        return figures;

        async Task TimeAsync(string what, Func<Task> work) =>
            figures.Add(
                ($"{what}, ms", (await Figures.OfAsync(() => Figures.MillisecondsOfAsync(work), warmUp: 1)).Median)
            );
    }

    private static void Expect(string answer, string part) =>
        _ = answer.Contains(part, StringComparison.Ordinal)
            ? true
            : throw new InvalidOperationException($"'{part}' is not in {answer}");
}

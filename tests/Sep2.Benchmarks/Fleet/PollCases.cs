using System.Diagnostics;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

internal static class PollCases
{
    public static async Task SharedListAsync(Bench bench)
    {
        const int PerSecond = 2000;
        var pollers = bench.Sharing;
        await using var ours = await Bench.ConnectAsync(bench.Address, pollers);
        await using var theirs = await Bench.ConnectAsync(bench.Nginx.Address, pollers);
        await Figures.CompareAsync(
            "a poll",
            () => Bench.PollAsync(bench.Server.Process, pollers, ours),
            "nginx",
            () => Bench.PollAsync(bench.Nginx.Process, pollers, theirs),
            0.8
        );
        await PrintAllocationAsync(bench, pollers, ours);
        foreach (
            var (name, server, lines) in new[]
            {
                ("ours", bench.Server.Process, ours),
                ("nginx", bench.Nginx.Process, theirs),
            }
        )
        {
            var before = server.TotalProcessorTime;
            var times = await Load.ArriveAsync(pollers.Length, PerSecond, seconds: 5, index =>
                pollers[index].TryPollAsync(lines[index])
            );
            Console.WriteLine(
                $"  {name} at {PerSecond:N0} a second: {times.Show()}; {(server.TotalProcessorTime - before).TotalMicroseconds / times.TotalCount:F0} µs of CPU each"
            );
        }
    }

    public static async Task OwnListsAsync(Bench bench)
    {
        var pollers = bench.Limited;
        await using var ours = await Bench.ConnectAsync(bench.Address, pollers);
        await using var theirs = await Bench.ConnectAsync(bench.Nginx.Address, pollers);
        await Figures.CompareAsync(
            "a poll",
            () => Bench.PollAsync(bench.Server.Process, pollers, ours),
            "nginx",
            () => Bench.PollAsync(bench.Nginx.Process, pollers, theirs),
            0.5
        );
    }

    public static async Task ExiAsync(Bench bench)
    {
        await CompareAsync("an EXI poll of a shared list", bench.Sharing);
        await CompareAsync("an EXI poll of a device's own list", bench.Limited);

        async Task CompareAsync(string what, Poller[] inXml)
        {
            await using var lines = await Bench.ConnectAsync(bench.Address, inXml);
            var inExi = new Poller[inXml.Length];
            for (var index = 0; index < inXml.Length; index++)
            {
                inExi[index] = await inXml[index].InExiAsync(lines[index]);
            }

            await Figures.CompareAsync(
                what,
                () => Bench.PollAsync(bench.Server.Process, inExi, lines),
                "in XML",
                () => Bench.PollAsync(bench.Server.Process, inXml, lines),
                0.5
            );
            var (exiBytes, xmlBytes) = (inExi[0].Expected.Length, inXml[0].Expected.Length);
            Console.WriteLine(
                $"  its body: {exiBytes:N0} bytes; in XML: {xmlBytes:N0}; ratio {(double)exiBytes / xmlBytes:F2} (target: at most 0.33)"
            );
        }
    }

    public static async Task AgainstReleaseAsync(Bench bench)
    {
        const string Variable = "SEP2_BASELINE_SERVER";
        if (Environment.GetEnvironmentVariable(Variable) is not { Length: > 0 } program)
        {
            Console.WriteLine($"  skipped: {Variable} does not name the sep2 of an earlier release");
            return;
        }

        using var earlier = await Bench.OfProgramAsync(program);
        await CompareAsync("a poll of a shared list", each => each.Sharing);
        await CompareAsync("a poll of a device's own list", each => each.Limited);

        async Task CompareAsync(string what, Func<Bench, Poller[]> pollersOf)
        {
            await using var ours = await Bench.ConnectAsync(bench.Address, pollersOf(bench));
            await using var theirs = await Bench.ConnectAsync(earlier.Address, pollersOf(earlier));
            Task<double> BeforeAsync() => Bench.PollAsync(earlier.Server.Process, pollersOf(earlier), theirs);

            // The earlier release needs as long to warm up as this one.
            await Figures.OfAsync(BeforeAsync, warmUp: 0);
            await Figures.CompareAsync(
                what,
                () => Bench.PollAsync(bench.Server.Process, pollersOf(bench), ours),
                "the earlier release",
                BeforeAsync,
                0.91
            );
        }
    }

    public static Task FullHandshakesAsync(Bench bench) =>
        Figures.CompareAsync(
            "a handshake and a poll",
            Visits(bench, bench.Server.Process, bench.Address, resume: false),
            "nginx",
            Visits(bench, bench.Nginx.Process, bench.Nginx.Address, resume: false),
            0.8
        );

    /// <summary>Each round has new devices, so the server has not checked their certificates' signatures before.</summary>
    public static async Task FirstHandshakesAsync(Bench bench)
    {
        const int Count = 1000;
        const string Start = "/sep2/dcap";
        await using (var line = await Line.OpenAsync(bench.Address, bench.Limited[0].Tls))
        {
            await line.ReadAsync(Start);
            bench.Nginx.Serve(Start, line.Body.ToArray());
        }

        var rounds = (await bench.RegisterNewAsync(Count * (Figures.WarmUp + Figures.Rounds))).Chunk(Count).ToList();
        var unseen = new Queue<TlsSettings[]>(rounds);
        Task<double> VisitAsync(Process server, HostPort address, TlsSettings[] devices) =>
            Figures.CpuOfAsync(server, Count, () => Load.EachAsync(Count, 16, async index =>
                {
                    await using var line = await Line.OpenAsync(address, devices[index]);
                    await line.ReadAsync(Start);
                }));

        // The compiler needs more handshakes to finish its tiers than the warm-up has new devices for.
        await Figures.OfAsync(Visits(bench, bench.Server.Process, bench.Address, resume: false));
        await Figures.CompareAsync(
            "a first handshake and a request",
            () => VisitAsync(bench.Server.Process, bench.Address, unseen.Dequeue()),
            "nginx",
            () => VisitAsync(bench.Nginx.Process, bench.Nginx.Address, rounds[0]),
            0.9
        );
    }

    public static Task ResumedHandshakesAsync(Bench bench) =>
        Figures.CompareAsync(
            "a resumption and a poll",
            Visits(bench, bench.Server.Process, bench.Address, resume: true),
            "nginx",
            Visits(bench, bench.Nginx.Process, bench.Nginx.Address, resume: true),
            0.5
        );

    /// <summary>The first connections use up the garbage of the start, which would otherwise flatter the figure.</summary>
    public static async Task IdleAsync(Bench bench)
    {
        var count = Sizes.Of("CONNECTIONS", 10_000);
        Poller[] pollers = [.. bench.Limited.Select(poller => poller with { Tls = Resuming(poller.Tls) })];
        Poller[] Some(int some) => [.. Enumerable.Range(0, some).Select(index => pollers[index % pollers.Length])];
        await bench.Server.KillAndRestartAsync();
        await using var first = await Bench.ConnectAsync(bench.Address, Some(count / 2));
        var (before, measured) = (bench.Server.ResidentBytes(), Some(count));
        await using var lines = await Bench.ConnectAsync(bench.Address, measured);
        var after = bench.Server.ResidentBytes();

        // A connection that the server had dropped would cost it nothing.
        await Bench.PollAsync(bench.Server.Process, measured, lines, count);
        Console.WriteLine(
            $"  {count:N0} connections: resident memory grew from {before / 1e6:F0} to {after / 1e6:F0} MB, {(after - before) / 1e3 / count:F1} KB each (target: at most 35)"
        );
    }

    /// <summary>From the operator's request until each of some devices has fetched a list with the control.</summary>
    public static async Task ControlAsync(Bench bench)
    {
        Poller[] pollers = [.. bench.Sharing.Take(8), .. bench.Limited.Take(8)];
        await using var lines = await Bench.ConnectAsync(bench.Address, pollers);
        var times = await Figures.OfAsync(() =>
            Figures.MillisecondsOfAsync(async () =>
            {
                var id = $"{Guid.NewGuid():N}";
                await bench.Server.PostAsync(
                    "controls",
                    new
                    {
                        id,
                        group = "all",
                        durationSeconds = 5,
                        modes = new { fixedWPct = -50 },
                    }
                );
                await Load.EachAsync(pollers.Length, pollers.Length, async index =>
                {
                    if (
                        await lines[index].ReadAsync(pollers[index].GroupList) is var list
                        && !(
                            list.Contains(id, StringComparison.Ordinal)
                            && list.Contains(">-5000<", StringComparison.Ordinal)
                        )
                    )
                    {
                        throw new InvalidOperationException(
                            $"The control was acknowledged, but {pollers[index].Id} was served {list}"
                        );
                    }
                });
            })
        );
        Console.WriteLine(
            $"  a control for {bench.Registered:N0} devices is served after {times.Show("F1")} ms (target: at most 100)"
        );
    }

    private static async Task PrintAllocationAsync(Bench bench, Poller[] pollers, Lines lines)
    {
        const int Count = 100_000;
        const string Allocated = "dotnet_gc_heap_total_allocated";
        var before = await bench.Server.MetricAsync(Allocated);
        await Bench.PollAsync(bench.Server.Process, pollers, lines, Count);
        var bytes = await bench.Server.MetricAsync(Allocated) - before;
        Console.WriteLine($"  a poll allocates {bytes / Count:N0} bytes (target: none)");
    }

    private static TlsSettings Resuming(TlsSettings tls) => tls with { Sessions = new(1, tls.Clock) };

    private static Func<Task<double>> Visits(Bench bench, Process server, HostPort address, bool resume)
    {
        Poller[] pollers =
        [
            .. bench.Limited.Take(1000).Select(poller => resume ? poller with { Tls = Resuming(poller.Tls) } : poller),
        ];
        var (count, visited) = (resume ? 4000 : 1000, new bool[pollers.Length]);
        return () => Figures.CpuOfAsync(server, count, () => Load.RunAsync(pollers.Length, 16, count, async index =>
                {
                    await using var line = await Line.OpenAsync(address, pollers[index].Tls);
                    await pollers[index].PollAsync(line);
                    visited[index] =
                        line.IsResumed == (resume && visited[index])
                            ? true
                            : throw new InvalidOperationException(
                                $"A handshake was {(line.IsResumed ? "" : "not ")}resumed."
                            );
                }));
    }
}

using System.Globalization;
using System.Text;

namespace Sep2.Benchmarks;

/// <summary>What it costs to revise envelopes, and whether a thousand revisions leave a trace.</summary>
internal static class EnvelopeCases
{
    private const int Intervals = 288;
    private const int IntervalSeconds = 300;

    public static async Task RunAsync()
    {
        using var bench = await Bench.OfSitesAsync();
        await ReviseAsync(bench);
        await HoldAsync(bench);
        await RepeatAsync();
    }

    /// <summary>A day of two limits for each site, from the interval that is running. Each value differs from the revision before.</summary>
    public static StringContent Publication(
        IEnumerable<string> sites,
        int revision,
        int intervals = Intervals,
        bool withImport = true
    )
    {
        var start = DateTimeOffset.FromUnixTimeSeconds(
            DateTimeOffset.UtcNow.ToUnixTimeSeconds() / IntervalSeconds * IntervalSeconds
        );
        var json = new StringBuilder().Append(
            CultureInfo.InvariantCulture,
            $"{{\"start\":\"{start.UtcDateTime:s}Z\",\"intervalSeconds\":{IntervalSeconds},\"sites\":["
        );
        foreach (var (number, site) in sites.Index())
        {
            var random = new Random(number);
            string Values() =>
                string.Join(',', Enumerable.Range(0, intervals).Select(_ => 1500 + random.Next(7000) + revision));

            json.Append(number == 0 ? "" : ",")
                .Append(CultureInfo.InvariantCulture, $"{{\"device\":\"{site}\",\"expLimW\":[{Values()}]");
            json.Append(withImport ? $",\"impLimW\":[{Values()}]}}" : "}");
        }

        return new(json.Append("]}").ToString(), null, "application/json");
    }

    private static async Task PublishAsync(
        ServerProcess server,
        IEnumerable<string> sites,
        int revision,
        bool withImport = true
    )
    {
        using var content = Publication(sites, revision, withImport: withImport);
        await server.SendAsync(HttpMethod.Post, "envelopes", content);
    }

    private static async Task ReviseAsync(Bench bench)
    {
        const int NginxPolls = 25;
        var sites = bench.Limited.Take(1000).Select(poller => poller.Id).ToList();
        var revision = 0;
        await using var baseline = await Bench.ConnectAsync(bench.Nginx.Address, bench.Sharing);
        await Figures.CompareAsync(
            $"revising a site's {Intervals} values, {sites.Count:N0} sites at once",
            () => Figures.CpuOfAsync(bench.Server.Process, 5 * sites.Count, async () =>
                {
                    for (var round = 0; round < 5; round++)
                    {
                        await PublishAsync(bench.Server, sites, revision++, withImport: false);
                    }
                }),
            $"{NginxPolls} polls of nginx",
            async () => NginxPolls * await Bench.PollAsync(bench.Nginx.Process, bench.Sharing, baseline),
            1
        );
    }

    private static async Task HoldAsync(Bench bench)
    {
        const int Sites = 10_000;
        var batches = Enumerable
            .Range(bench.Registered, 2 * Sites)
            .Select(number => $"idle-{number}")
            .Chunk(Sites)
            .ToList();
        await bench.GrowAsync(bench.Registered + (2 * Sites));
        await bench.Server.KillAndRestartAsync();
        List<double> heap = [await bench.Server.HeapBytesAsync()];

        // The first batch also fills LiteDB's page cache, whose size follows the largest write and not the fleet.
        foreach (var sites in batches)
        {
            await PublishAsync(bench.Server, sites, revision: 0);
            await PublishAsync(bench.Server, sites, revision: 1);
            heap.Add(await bench.Server.HeapBytesAsync());
        }

        await bench.Server.KillAndRestartAsync();
        var restarted = await bench.Server.HeapBytesAsync();
        Console.WriteLine(
            $"  a day of two limits, revised once: {(heap[1] - heap[0]) / Sites:N0} bytes of heap for each of the first {Sites:N0} sites, "
                + $"{(heap[2] - heap[1]) / Sites:N0} for each of the next, and {(restarted - heap[0]) / (2 * Sites):N0} after a restart (target: at most 4,000)"
        );
    }

    /// <summary>Two servers side by side: one has had a single publication, and the other a thousand.</summary>
    private static async Task RepeatAsync()
    {
        const int Revisions = 1000;
        using var once = await Bench.OfSitesAsync();
        using var often = await Bench.OfSitesAsync();
        var pollers = often.Limited.Take(100).ToList();
        var sites = pollers.ConvertAll(poller => poller.Id);
        await PublishAsync(once.Server, sites, revision: 0);
        await using (var line = await Line.OpenAsync(often.Address, pollers[0].Tls))
        {
            for (var revision = 0; revision < Revisions; revision++)
            {
                // What a device has fetched must be taken back, so one that polls every revision is the worst case.
                await PublishAsync(often.Server, sites, revision);
                await line.ReadAsync(pollers[0].OwnList);
            }
        }

        var (listed, live) = await CountEventsAsync(often);
        Console.WriteLine(
            $"  after {Revisions:N0} revisions of {sites.Count} sites a list has {listed} events, {live} of them live; "
                + $"after one it has {(await CountEventsAsync(once)).Listed} (target: at most twice as many, and under three times the live ones)"
        );
        await ComparePollsAsync(once, often, sites);
        await Figures.CompareAsync(
            "a restart",
            () => RestartAsync(often),
            "after one",
            () => RestartAsync(once),
            0.5,
            warmUp: 0
        );
    }

    private static async Task<(int Listed, int Live)> CountEventsAsync(Bench bench)
    {
        await using var line = await Line.OpenAsync(bench.Address, bench.Limited[0].Tls);
        var list = await line.ReadAsync(bench.Limited[0].OwnList.Replace("l=99", "l=255", StringComparison.Ordinal));
        var events = list.Split("<DERControl ")
            .Where(xml => xml.Contains("opModExpLimW", StringComparison.Ordinal))
            .ToList();
        return (events.Count, events.Count(xml => !xml.Contains("<currentStatus>2<", StringComparison.Ordinal)));
    }

    private static async Task ComparePollsAsync(Bench once, Bench often, List<string> sites)
    {
        async Task<double> PollAsync(Bench bench, bool anew)
        {
            var pollers = bench.Limited[..sites.Count];
            var lines = new Line[pollers.Length];
            await Load.EachAsync(lines.Length, 16, async index =>
                lines[index] = await Line.OpenAsync(bench.Address, pollers[index].Tls)
            );
            await using var open = new Lines(lines);
            var cpu = 0.0;
            var rounds = anew ? 30 : 1;
            for (var round = 0; round < rounds; round++)
            {
                // Any change of a group makes the server work out every list again.
                using var rename = new StringContent($"{{\"name\":\"{Guid.NewGuid():N}\"}}", null, "application/json");
                await bench.Server.SendAsync(HttpMethod.Patch, "groups/all", rename);
                var count = anew ? pollers.Length : 10_000;
                cpu += await Figures.CpuOfAsync(bench.Server.Process, count, () =>
                    Load.RunAsync(pollers.Length, Bench.AtOnce, count, async index =>
                        await lines[index].ReadAsync(pollers[index].OwnList)
                    )
                );
            }

            return cpu / rounds;
        }

        foreach (
            var (what, anew) in new[] { ("a poll of a list that is worked out anew", true), ("a repeated poll", false) }
        )
        {
            await Figures.OfAsync(() => PollAsync(once, anew), warmUp: 0);
            await Figures.CompareAsync(
                what,
                () => PollAsync(often, anew),
                "after one",
                () => PollAsync(once, anew),
                0.5
            );
        }
    }

    private static async Task<double> RestartAsync(Bench bench)
    {
        await bench.Server.KillAndRestartAsync();
        return bench.Server.Process.TotalProcessorTime.TotalMicroseconds;
    }
}

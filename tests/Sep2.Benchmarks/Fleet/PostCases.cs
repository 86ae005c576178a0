namespace Sep2.Benchmarks;

/// <summary>What a post of ten series costs.</summary>
internal static class PostCases
{
    private const string Variable = "SEP2_TEST_POSTGRES";

    // LiteDB folds its journal after this many from each device, so every round pays for one fold.
    private static readonly int PostsEach = Sizes.Of("POSTS", 32);

    public static async Task AgainstPollsAsync(Bench bench)
    {
        var server = bench.Server.Process;
        await using var meters = await SiteMeters.OpenAsync(bench.Limited, bench.Server);
        await using var lines = await Bench.ConnectAsync(bench.Address, bench.Sharing);
        await Figures.OfAsync(() => Bench.PollAsync(server, bench.Sharing, lines), warmUp: 0);
        await Figures.CompareAsync(
            "a durable post of ten series",
            () => CpuOfPostsAsync(meters, () => server.TotalProcessorTime),
            "our poll",
            () => Bench.PollAsync(server, bench.Sharing, lines),
            target: 0.1,
            warmUp: 2
        );
        await meters.VerifyAsync(bench.Server);
    }

    /// <summary>The same sites post to one node, and then to two. The CPU is that of all nodes and of PostgreSQL.</summary>
    public static async Task SecondNodeAsync()
    {
        if (Environment.GetEnvironmentVariable(Variable) is not { Length: > 0 } database || !OperatingSystem.IsLinux())
        {
            Console.WriteLine($"  skipped: it needs Linux, and a PostgreSQL on this machine in {Variable}");
            return;
        }

        await using var schema = await BenchmarkSchema.OpenAsync(database);
        await CompareNodesAsync(schema.Setting, new PostgresProcesses(schema.ProcessId));
    }

    private static async Task CompareNodesAsync(string setting, PostgresProcesses postgres)
    {
        using var bench = await Bench.OfSitesAsync(setting, "--Retention:Enabled=false");
        var one = await MeasureAsync(bench.Limited, postgres, bench.Server);
        using var second = await bench.Server.StartBesideAsync();
        var two = await MeasureAsync(bench.Limited, postgres, bench.Server, second);
        Console.WriteLine(
            $"  a second node raises the CPU for each post by {(two / one) - 1:P0} (target: at most 20 %)"
        );
    }

    private static async Task<double> MeasureAsync(
        Poller[] sites,
        PostgresProcesses postgres,
        params ServerProcess[] nodes
    )
    {
        TimeSpan OfNodes() => TimeSpan.FromTicks(nodes.Sum(node => node.Process.TotalProcessorTime.Ticks));

        await using var meters = await SiteMeters.OpenAsync(sites, nodes);
        Figures ofDatabase = [];
        var total = await Figures.OfAsync(async () =>
        {
            var before = postgres.ProcessorTime;
            var ofNodes = await CpuOfPostsAsync(meters, OfNodes);
            ofDatabase.Add((postgres.ProcessorTime - before).TotalMicroseconds / (PostsEach * meters.Count));
            return ofNodes + ofDatabase[^1];
        });
        await meters.VerifyAsync(nodes[^1]);
        Console.WriteLine(
            $"  {(nodes.Length == 1 ? "one node" : "two nodes")}: {total.Show("N1")} µs of CPU for each post, {ofDatabase.Median:N1} of them in PostgreSQL"
        );
        return total.Median;
    }

    /// <summary>Work that outlasts the posts, such as packing their readings, is their cost too.</summary>
    /// <returns>Microseconds for each post.</returns>
    private static async Task<double> CpuOfPostsAsync(SiteMeters meters, Func<TimeSpan> cpu)
    {
        var start = cpu();
        await meters.PostAsync(PostsEach);
        TimeSpan before;
        do
        {
            before = cpu();
            await Task.Delay(200);
        } while (cpu() - before > TimeSpan.FromMilliseconds(30));

        return (cpu() - start).TotalMicroseconds / (PostsEach * meters.Count);
    }
}

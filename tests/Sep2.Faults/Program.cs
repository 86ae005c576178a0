using System.CommandLine;
using System.Diagnostics;
using Sep2.Faults;

(string Name, int Count, Func<int, Random, Task<string>> Run)[] scenarios =
[
    ("power-loss-litedb", 1000, PowerLoss.RunAsync),
    ("kill-litedb", 200, (count, random) =>
        Scenario.RunAsync(new(Nodes: 1, Postgres: false), count, random, ProcessFaults.KillAsync)
    ),
    ("kill-postgres", 200, (count, random) =>
        Scenario.RunAsync(new(Nodes: 2, Postgres: true), count, random, ProcessFaults.KillAsync)
    ),
    ("full-disk-litedb", 3, (count, random) =>
        Scenario.RunAsync(new(Nodes: 1, Postgres: false), count, random, DiskFaults.FullAsync)
    ),
    ("full-disk-postgres", 3, (count, random) =>
        Scenario.RunAsync(new(Nodes: 1, Postgres: true), count, random, DiskFaults.FullAsync)
    ),
    ("failing-sync-litedb", 3, (count, random) =>
        Scenario.RunAsync(new(Nodes: 1, Postgres: false), count, random, DiskFaults.FailingSyncAsync)
    ),
    ("failing-sync-postgres", 3, (count, random) =>
        Scenario.RunAsync(new(Nodes: 1, Postgres: true), count, random, DiskFaults.FailingSyncAsync)
    ),
    ("clock-litedb", 4, (count, random) =>
        Scenario.RunAsync(
            new(Nodes: 1, Postgres: false, Plants: 16, FalseClock: true),
            count,
            random,
            ProcessFaults.StepClockAsync
        )
    ),
    ("clock-postgres", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster with { FalseClock = true }, count, random, ProcessFaults.StepClockAsync)
    ),
    ("cluster-quiet", 100, (count, random) =>
        Scenario.RunAsync(Layout.Cluster with { Plants = 0 }, count, random, ClusterFaults.ControlElsewhereAsync)
    ),
    ("cluster-restart-database", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster, count, random, ClusterFaults.RestartDatabaseAsync)
    ),
    ("cluster-kill", 4, (count, random) => Scenario.RunAsync(Layout.Cluster, count, random, ClusterFaults.KillAsync)),
    ("cluster-sigterm", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster, count, random, ClusterFaults.TerminateAsync)
    ),
    ("cluster-pause", 4, (count, random) => Scenario.RunAsync(Layout.Cluster, count, random, ClusterFaults.PauseAsync)),
    ("cluster-cut-off", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster with { StaleSeconds = 10 }, count, random, ClusterFaults.CutOffAsync)
    ),
    ("cluster-pgbouncer", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster with { HasPooler = true }, count, random, ClusterFaults.PoolerAsync)
    ),
    ("cluster-failover", 4, (count, random) =>
        Scenario.RunAsync(Layout.Cluster with { HasStandby = true }, count, random, ClusterFaults.FailOverDatabaseAsync)
    ),
];

var prefixes = new Argument<string[]>("SCENARIO")
{
    Description =
        $"Runs those that start with it, by default all: {string.Join(", ", scenarios.Select(scenario => scenario.Name))}.",
};
var times = new Option<int?>("--count") { Description = "How many faults in each, instead of its own number." };
var seed = new Option<int>("--seed")
{
    Description = "Fixes the moments and the choices, though not the system's timing.",
    DefaultValueFactory = _ => 1,
};
var jobs = new Option<int>("--jobs")
{
    Description = "How many scenarios run at once. That lengthens the times that they report.",
    DefaultValueFactory = _ => 1,
};
var command = new RootCommand(
    "Injects faults under load, and checks that each acknowledged write is there exactly once. Linux only."
)
{
    prefixes,
    times,
    seed,
    jobs,
};
command.SetAction(
    async (parsed, _) =>
    {
        var chosen = scenarios
            .Where(scenario =>
                parsed.GetValue(prefixes) is not [_, ..] wanted
                || wanted.Any(prefix => scenario.Name.StartsWith(prefix, StringComparison.Ordinal))
            )
            .ToList();
        var failed = chosen.Count == 0;
        Console.Error.Write(failed ? "No scenario has such a name. See --help.\n" : "");
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = Math.Max(1, parsed.GetValue(jobs)) };
        await Parallel.ForEachAsync(chosen, atOnce, async (scenario, _) =>
        {
            try
            {
                var watch = Stopwatch.StartNew();
                var result = await scenario.Run(parsed.GetValue(times) ?? scenario.Count, new(parsed.GetValue(seed)));
                Console.WriteLine($"{scenario.Name}: {result}; took {watch.Elapsed.TotalSeconds:F0} s");
            }
            catch (Exception failure)
            {
                failed = true;
                Console.Error.WriteLine(
                    $"{scenario.Name} FAILED: {(failure is BreachException ? failure.Message : failure)}"
                );
            }
        });

        return failed ? 1 : 0;
    }
);
return await command.Parse(args).InvokeAsync();

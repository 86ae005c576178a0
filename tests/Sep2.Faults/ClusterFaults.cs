using System.Diagnostics;

namespace Sep2.Faults;

internal static class ClusterFaults
{
    /// <summary>No fault: it times a control from its request on one node until a poll of the other has it.</summary>
    public static async Task ControlElsewhereAsync(Scenario scenario)
    {
        var (watch, name) = (Stopwatch.StartNew(), $"round {scenario.Round}.");
        await scenario.Victim.PostAsync(
            "/controls",
            new
            {
                device = Load.Meter,
                description = name,
                durationSeconds = 5,
                modes = new { targetW = 1 },
            }
        );
        await Checks.UntilAsync("the other node serves the control", async () =>
            (await scenario.Load.PollControlsAsync(scenario.Survivor)).Contains(name, StringComparison.Ordinal)
        );
        scenario.Note("served by the other node (target: 1 s)", watch.Elapsed);
    }

    /// <summary>Crashes and orderly stops in turn, and some outlast the leases.</summary>
    public static async Task RestartDatabaseAsync(Scenario scenario)
    {
        await scenario.PauseAsync(1);
        await scenario.Database!.StopAsync(scenario.Round % 2 == 0 ? "immediate" : "fast");
        await scenario.PauseAsync(15);
        await Task.WhenAll(scenario.Nodes.Select(scenario.Load.PollControlsAsync));
        await scenario.Database.StartAsync();
        scenario.Note(
            "writing again without a restart",
            (await Task.WhenAll(scenario.Nodes.Select(scenario.WritingAsync))).Max()
        );
        await scenario.SettledAsync();
    }

    public static Task KillAsync(Scenario scenario) =>
        FailOverAsync(scenario, node => Task.Run(node.Kill), node => node.StartAsync());

    public static Task TerminateAsync(Scenario scenario) =>
        FailOverAsync(
            scenario,
            async node => Checks.Require(await node.TerminateAsync() == 0, "A node did not exit with 0 after SIGTERM."),
            node => node.StartAsync()
        );

    public static Task PauseAsync(Scenario scenario) =>
        FailOverAsync(
            scenario,
            node => Host.SignalAsync(node.ProcessId, "STOP"),
            node => Host.SignalAsync(node.ProcessId, "CONT")
        );

    public static Task CutOffAsync(Scenario scenario) =>
        FailOverAsync(
            scenario,
            node => Task.Run(node.Database.Cut),
            async node =>
            {
                await scenario.Load.PollControlsAsync(node);
                node.Database.Mend();
            }
        );

    private static async Task FailOverAsync(Scenario scenario, Func<Node, Task> fail, Func<Node, Task> mend)
    {
        // An order is on its way as the fault strikes, so that the victim has commands that it may send late.
        await scenario.PauseAsync(1);
        (
            await scenario.Survivor.ApiAsync(
                HttpMethod.Put,
                "/groups/plants/default-control",
                new { modes = new { targetW = 500_000 + scenario.Round } }
            )
        ).Dispose();
        var watch = Stopwatch.StartNew();
        await fail(scenario.Victim);
        await scenario.CommandedAsync(scenario.Survivor);
        scenario.Note("links moved (target: 15 s)", watch.Elapsed);
        await mend(scenario.Victim);
        await Task.Delay(TimeSpan.FromSeconds(2));
        await scenario.SettledAsync();
    }
}

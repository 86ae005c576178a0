using System.Diagnostics;
using System.Xml.Linq;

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
                // It outlasts the wait below, or a slow node would find it ended and never list it.
                durationSeconds = 150,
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

    /// <summary>The primary crashes, every other time during a large write, and its standby takes over.</summary>
    public static async Task FailOverDatabaseAsync(Scenario scenario)
    {
        var large = scenario.Round % 2 == 0 ? scenario.Load.WriteLargeAsync(scenario.Victim) : Task.CompletedTask;
        await scenario.PauseAsync(1);
        var watch = Stopwatch.StartNew();
        await scenario.Database!.StopAsync("immediate");
        await scenario.Site!.FailOverAsync();
        await Task.WhenAll(scenario.Nodes.Select(scenario.WritingAsync));
        scenario.Note("writing again without a restart", watch.Elapsed);
        await large;
        await scenario.SettledAsync();
    }

    /// <summary>In turn the pooler is killed, and a node behind it is paused, so that the other must end its sessions.</summary>
    public static async Task PoolerAsync(Scenario scenario)
    {
        if (scenario.Round % 2 == 1)
        {
            await PauseAsync(scenario);
            return;
        }

        await scenario.PauseAsync(1);
        scenario.Site!.Pooler!.Kill();
        await scenario.PauseAsync(3);
        await scenario.Site.Pooler.StartAsync();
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

    /// <summary>A control is cancelled behind the back of the node that is cut off. The node must stop serving it.</summary>
    public static async Task CutOffAsync(Scenario scenario)
    {
        var (victim, control) = (scenario.Victim, $"cut-{scenario.Round}");
        await victim.PostAsync(
            "/controls",
            new
            {
                id = control,
                device = Load.Meter,
                description = control,
                durationSeconds = 600,
                modes = new { targetW = 1 },
            }
        );
        await Checks.UntilAsync("the control is served as active", () =>
            ServesAsActiveAsync(scenario, victim, control)
        );
        var leaving = Task.CompletedTask;
        await FailOverAsync(
            scenario,
            async node =>
            {
                node.MayBeStale = true;
                node.Database.Cut();
                leaving = LeavesServiceAsync(scenario, node);
                await Checks.UntilAsync("the control is cancelled", async () =>
                {
                    using var response = await scenario.Survivor.ApiAsync(
                        HttpMethod.Post,
                        $"/controls/{control}/cancel"
                    );
                    return response.IsSuccessStatusCode;
                });
            },
            async node =>
            {
                await leaving;
                node.Database.Mend();
                scenario.Note(
                    "in service again",
                    await Checks.UntilAsync("the node takes devices again", node.AcceptsDevicesAsync)
                );
                Checks.Require(
                    !await ServesAsActiveAsync(scenario, node, control),
                    "A node came back with a cancelled control as active."
                );
                Checks.Require(await node.IsHealthyAsync(), "A node that serves devices fails its health check.");
            }
        );
        victim.MayBeStale = false;
    }

    private static async Task LeavesServiceAsync(Scenario scenario, Node node)
    {
        var limit = TimeSpan.FromSeconds(scenario.Layout.StaleSeconds);
        await scenario.Load.PollControlsAsync(node);
        var took = await Checks.UntilAsync("the node refuses devices", async () => !await node.AcceptsDevicesAsync());
        Checks.Require(
            took < limit * 2,
            $"A node took devices for {took.TotalSeconds:F0} s after it had lost the database."
        );
        Checks.Require(!await node.IsHealthyAsync(), "A node that is out of service passes its health check.");
        scenario.Note($"out of service (limit: {limit.TotalSeconds} s)", took);
    }

    private static async Task<bool> ServesAsActiveAsync(Scenario scenario, Node node, string description)
    {
        XNamespace sep = "urn:ieee:std:2030.5:ns";
        return XElement
            .Parse(await scenario.Load.PollControlsAsync(node))
            .Elements()
            .Where(control => control.Element(sep + "description")?.Value == description)
            .Any(control => control.Descendants(sep + "currentStatus").Single().Value == "1");
    }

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

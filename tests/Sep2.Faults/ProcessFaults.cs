namespace Sep2.Faults;

internal static class ProcessFaults
{
    /// <summary>One kill in four falls into the start that follows another, while the store recovers. One in eight follows a large write.</summary>
    public static async Task KillAsync(Scenario scenario)
    {
        var node = scenario.Nodes[scenario.Round / 4 % scenario.Nodes.Count];
        if (node.IsUp)
        {
            await scenario.WritingAsync(node);
            if (scenario.Round % 8 == 0)
            {
                // A node that has just started needs a while for it, and the kill should fall into any of its steps.
                await Task.WhenAny(scenario.Load.WriteLargeAsync(node), scenario.PauseAsync(2));
            }
            else
            {
                await scenario.PauseAsync(0.7);
            }
        }
        else
        {
            node.Launch();
            await scenario.PauseAsync(scenario.StartTime.TotalSeconds);
        }

        node.Kill();
        if (scenario.Round % 4 != 2)
        {
            scenario.StartTime = await node.StartAsync();
        }
    }

    /// <summary>Half an hour ahead and then as far behind, which the certificates' validity allows. Each node has both in turn.</summary>
    public static async Task StepClockAsync(Scenario scenario)
    {
        var (node, seconds) = (
            scenario.Nodes[scenario.Round / 2 % scenario.Nodes.Count],
            scenario.Round % 2 == 0 ? 1800 : -1800
        );
        node.StepClock(seconds);
        await Checks.UntilAsync("the node's clock has stepped", async () => Math.Abs(
                (
                    (DateTimeOffset)
                        (
                            await node.PostAsync(
                                "/controls?dryRun=true",
                                new
                                {
                                    group = "plants",
                                    durationSeconds = 1,
                                    modes = new { targetW = 0 },
                                }
                            )
                        )["start"]! - DateTimeOffset.UtcNow
                ).TotalSeconds - seconds
            ) < 60);
        await scenario.PauseAsync(3);
        await scenario.CommandedAsync(node);
        await scenario.SettledAsync();
    }
}

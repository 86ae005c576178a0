namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Time that passes, connections that are lost, and restarts of the server.</summary>
internal static class TimeActions
{
    public static Task PassAsync(Sequence run) => PassAsync(run, run.Dice.Ticks(1, 4));

    /// <summary>A plant that is away returns afterwards.</summary>
    public static async Task PassAsync(Sequence run, int seconds)
    {
        await PrepareToPassAsync(run, seconds);
        if (run.Plants.OfType<LinkedPlant>().SingleOrDefault(plant => plant.IsAway) is { } away)
        {
            run.Note($"  {away.Device.Id} returns");
            away.ReturnAfter(() => run.Server.Rig.Pass(seconds));
            run.LastDialled = run.Model.Now;
        }
        else
        {
            run.Server.Rig.Pass(seconds);
        }
    }

    /// <summary>A linked plant misses all orders until time next passes.</summary>
    public static async Task CutLinkAsync(Sequence run)
    {
        if (IsAnyAway(run))
        {
            return;
        }

        if (run.LastDialled == run.Model.Now)
        {
            await PassAsync(run, ModelFleet.Tick);
            await run.CheckAsync(pollPercent: 0);
        }

        var plant = run.Dice.Pick(run.ConnectedPlants);
        run.Note($"{plant.Device.Id} loses its connection");
        await plant.LeaveAsync();
        if (plant is SunSpecPlant)
        {
            // A lost Modbus connection shows only at the next poll.
            await PrepareToPassAsync(run, ModelFleet.Tick);
            run.Server.Rig.Pass(ModelFleet.Tick);
        }

        await plant.UntilDialledAsync();
    }

    public static async Task RestartAsync(Sequence run)
    {
        await BringBackAsync(run);
        var downSeconds = run.Dice.Pick(0, 0, 60);
        var served = await ServedMridsAsync(run);
        run.Note("the server restarts");
        await run.Server.DisconnectMastersAsync();
        await run.Server.Rig.StopAsync();
        if (downSeconds > 0)
        {
            await PassAsync(run, downSeconds);
        }

        await run.Server.Rig.LaunchAsync();
        run.LastDialled = run.Model.Now;
        await run.CheckAsync(pollPercent: 0);
        if (downSeconds == 0)
        {
            Assert.Equal(served, await ServedMridsAsync(run));
        }
    }

    /// <summary>Ends the outage of a link, if there is one.</summary>
    public static async Task BringBackAsync(Sequence run)
    {
        if (IsAnyAway(run))
        {
            await PassAsync(run, ModelFleet.Tick);
            await run.CheckAsync(pollPercent: 0);
        }
    }

    private static async Task PrepareToPassAsync(Sequence run, int seconds)
    {
        run.Note($"{seconds} s pass");
        await run.Server.DisconnectMastersAsync();
        run.Model.Pass(seconds);
    }

    private static bool IsAnyAway(Sequence run) => run.Plants.OfType<LinkedPlant>().Any(plant => plant.IsAway);

    private static async Task<List<string?>> ServedMridsAsync(Sequence run)
    {
        var mrids = new List<string?>();
        foreach (var plant in run.Plants.OfType<PollingPlant>())
        {
            mrids.AddRange(await plant.ServedMridsAsync());
        }

        return mrids;
    }
}

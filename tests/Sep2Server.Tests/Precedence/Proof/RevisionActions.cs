using System.Text.Json.Nodes;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Envelopes, and runs of revisions of which the clients see few or none.</summary>
internal static class RevisionActions
{
    private static readonly ModelMode[] EnvelopeModes = [ModelMode.GenLimW, ModelMode.LoadLimW, ModelMode.ImpLimW];

    public static Task EnvelopeAsync(Sequence run)
    {
        var device = run.Dice.Pick(run.Model.Devices);
        return ReviseAsync(run, () => run.Dice.Chance(12) ? WithdrawAsync(run, device) : PublishAsync(run, device));
    }

    public static Task ScheduleAsync(Sequence run)
    {
        var device = run.Dice.Pick(run.Model.Devices);
        return ReviseAsync(run, () => DispatchActions.ScheduleAsync(run, device));
    }

    private static async Task ReviseAsync(Sequence run, Func<Task> revise)
    {
        for (var left = run.Dice.Chance(3) ? 30 : run.Dice.Pick(1, 1, 1, 2, 3, 6); left > 0; left--)
        {
            await revise();
            if (left > 1 && run.Dice.Chance(10))
            {
                await run.CheckAsync(pollPercent: 50);
            }
        }
    }

    private static async Task PublishAsync(Sequence run, ModelDevice device)
    {
        var dice = run.Dice;
        var (delay, seconds, count) = (dice.Pick(-60, 0, 0, 0, 30, 90), dice.Pick(30, 60, 120), dice.Between(1, 6));
        var site = new JsonObject { ["device"] = device.Id };
        var orders = new List<ModelOrder>();
        foreach (var mode in new[] { dice.Pick(EnvelopeModes), dice.Pick(EnvelopeModes) }.Distinct())
        {
            var values = new JsonArray();
            for (var index = 0; index < count; index++)
            {
                var setting = dice.Setting(mode);
                var hasLimit =
                    dice.Chance(85) && !(mode.Effect == Effect.DrawLimit && setting.Value < device.LawfulMinimumW);
                var start = run.Model.Now + delay + (index * seconds);
                values.Add(hasLimit ? setting.Value : null);
                orders.Add(OrderOf(device, start, start + seconds, setting, hasLimit));
            }

            site[mode.Name] = values;
        }

        var body = new JsonObject
        {
            ["start"] = run.Server.Rig.In(delay),
            ["intervalSeconds"] = seconds,
            ["sites"] = new JsonArray(site),
        };
        Assert.True(await run.SendAsync("POST", "/envelopes", body.ToJsonString()));
        run.Model.Orders.AddRange(orders);
    }

    private static async Task WithdrawAsync(Sequence run, ModelDevice device)
    {
        var delay = run.Dice.Ticks(0, 3);
        var until = delay + run.Dice.Ticks(1, 20);
        var rig = run.Server.Rig;
        await run.SendAsync("DELETE", $"/devices/{device.Id}/envelope?from={rig.In(delay)}&to={rig.In(until)}");
        run.Model.Orders.AddRange(
            EnvelopeModes.Select(mode =>
                OrderOf(device, run.Model.Now + delay, run.Model.Now + until, new(mode, 0), hasLimit: false)
            )
        );
    }

    /// <summary>An interval without a limit is an order that replaces the older ones, and is then cancelled.</summary>
    private static ModelOrder OrderOf(ModelDevice device, int start, int end, ModelSetting setting, bool hasLimit) =>
        new("envelope", start, end, [setting])
        {
            Device = device,
            Source = ModelOrder.EnvelopeSource,
            IsCancelled = !hasLimit,
        };
}

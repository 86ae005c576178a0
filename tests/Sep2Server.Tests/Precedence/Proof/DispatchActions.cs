using Sep2.Iec104;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Stations' orders, and schedules from the API.</summary>
internal static class DispatchActions
{
    public static async Task StationOrderAsync(Sequence run)
    {
        var station = run.Dice.Pick(ProofServer.Stations);
        var group = run.Model.Groups.Single(group => group.Id == station.Group);
        var members = run.Model.Devices.FindAll(device => device.AllGroups.Contains(group));
        var setsPower = station.SetsPower && members.Count > 0 && run.Dice.Chance(40);
        var mode = setsPower
            ? ModelMode.TargetW
            : run.Dice.Pick(
                ModelMode.MaxLimWPct,
                ModelMode.MaxLimWPct,
                ModelMode.MaxLimWPct,
                ModelMode.GenLimW,
                ModelMode.LoadLimW,
                ModelMode.Connect
            );
        var setting = run.Dice.Setting(mode);
        var address = new ObjectAddress(ProofServer.StationAddresses[mode]);
        var isSwitch = mode.Effect == Effect.Switch;
        var switchesOn = isSwitch && setting.Value == 1;

        run.NoteOrder($"station {station.Name} sets {mode.Name} to {setting.Value}");
        var isConfirmed = await run.Server.CommandAsync(
            station.Name,
            isSwitch ? Command.Switch(address, switchesOn) : Command.SetPoint(address, setting.Value)
        );
        var isUnlawful =
            mode.Effect == Effect.DrawLimit
            && !station.Binding
            && members.Exists(device => device.LawfulMinimumW > setting.Value);
        Assert.True(isConfirmed != isUnlawful, $"The station has {(isConfirmed ? "confirmed" : "refused")} the order.");
        if (isConfirmed)
        {
            run.Model.Orders.Add(
                new(run.NextOrderId(), run.Model.Now, int.MaxValue, [setting])
                {
                    Group = group,
                    Source = station.Name,
                    OwnPrimacy = station.Primacy,
                    Binding = station.Binding && !setsPower && !switchesOn,
                }
            );
        }
    }

    public static IReadOnlyList<string> StationsWithOrders(Sequence run) =>
        [
            .. ProofServer
                .Stations.Select(station => station.Name)
                .Where(name => run.Model.Orders.Exists(order => order.Source == name && !order.IsCancelled)),
        ];

    public static async Task StationReleaseAsync(Sequence run)
    {
        if (StationsWithOrders(run) is { Count: > 0 } stations)
        {
            await ReleaseAsync(run, run.Dice.Pick(stations));
        }
    }

    public static async Task ReleaseAsync(Sequence run, string station)
    {
        run.NoteOrder($"station {station} releases");
        Assert.True(await run.Server.CommandAsync(station, Command.Switch(new(ProofServer.ReleaseAddress), on: true)));
        run.Model.Orders.FindAll(order => order.Source == station).ForEach(order => order.IsCancelled = true);
    }

    public static async Task ScheduleAsync(Sequence run, ModelDevice device)
    {
        if (!device.Groups.Contains(device.Site))
        {
            return;
        }

        var (id, delay, seconds) = (run.NextOrderId(), run.Dice.Pick(0, 0, 30, 90), run.Dice.Pick(60, 120));
        var steps = Enumerable
            .Range(0, run.Dice.Between(1, 4))
            .Select(_ => run.Dice.Setting(ModelMode.TargetW))
            .ToList();
        var values = string.Join(", ", steps.Select(step => step.Value));
        await run.SendAsync(
            "POST",
            "/schedules",
            $$"""{"id": "{{id}}", "group": "{{device.Site.Id}}", "start": "{{run.Server.Rig.In(delay)}}", "intervalSeconds": {{seconds}}, "valuesW": [{{values}}]}"""
        );
        foreach (var (index, step) in steps.Index())
        {
            var start = run.Model.Now + delay + (index * seconds);
            run.Model.Orders.Add(
                new(id, start, start + seconds, [step]) { Group = device.Site, Source = ModelOrder.ApiSource }
            );
        }
    }

    public static async Task CancelScheduleAsync(Sequence run)
    {
        var open = run.Model.Orders.FindAll(order =>
            order.Source == ModelOrder.ApiSource && run.Model.HasTimeLeft(order)
        );
        if (open.Count > 0)
        {
            var id = run.Dice.Pick(open).Id;
            await run.SendAsync("POST", $"/schedules/{id}/cancel");
            run.Model.Orders.FindAll(order => order.Id == id).ForEach(order => order.IsCancelled = true);
        }
    }
}

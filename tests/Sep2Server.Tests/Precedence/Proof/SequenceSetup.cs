namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Gives a sequence its day, groups and plants, and leaves the server ready for the next.</summary>
internal static class SequenceSetup
{
    public static async Task BeginAsync(Sequence run)
    {
        // Some sequences cross midnight, when schedules are sent anew.
        var clock = run.Server.Rig.Clock;
        var timeOfDay = run.Dice.Chance(10) ? new TimeSpan(23, 58, 0) : new TimeSpan(12, 0, 0);
        clock.AdjustTime(new DateTimeOffset(clock.GetUtcNow().UtcDateTime.Date, TimeSpan.Zero).AddDays(1) + timeOfDay);
        run.Note($"it is {run.Server.Rig.In(0)}");

        PlantKind[] kinds =
        [
            run.Dice.Pick(PlantKind.Linked),
            run.Dice.Pick(PlantKind.Plain),
            run.Dice.Pick([.. PlantKind.Translated, .. PlantKind.Plain.Take(2), .. PlantKind.Linked.Take(1)]),
        ];
        run.Dice.Shuffle(kinds);
        run.Model.Regions.AddRange(ProofServer.Regions.Select(id => new ModelGroup(id)));
        run.Model.Devices.AddRange(kinds.Select((kind, index) => NewDevice(run, kind, index)));
        foreach (var group in run.Model.Groups)
        {
            await FleetActions.PlaceAsync(run, group);
        }

        foreach (var (kind, device) in kinds.Zip(run.Model.Devices))
        {
            await RegisterAsync(run, kind, device);
        }
    }

    /// <summary>Controls and schedules are left to run out before the next day.</summary>
    public static async Task EndAsync(Sequence run)
    {
        foreach (var device in run.Model.Devices)
        {
            await run.SendAsync("DELETE", $"/devices/{device.Id}");
        }

        Assert.True(
            await run.Server.Signal.UntilAsync(() => run.Server.Clock.ConnectedLinks == 0),
            "A link outlives its device."
        );
        foreach (var station in DispatchActions.StationsWithOrders(run))
        {
            await DispatchActions.ReleaseAsync(run, station);
        }

        await run.Server.DisconnectMastersAsync();
        foreach (var group in run.Model.Groups.Where(group => group.Default.Count > 0))
        {
            await run.SendAsync("DELETE", $"/groups/{group.Id}/default-control");
        }
    }

    private static ModelDevice NewDevice(Sequence run, PlantKind kind, int index)
    {
        var site = new ModelGroup(ProofServer.Sites[index]);
        var (maxW, maxChargeW) = FleetActions.PickRatings(run.Dice);
        return new($"plant-{index}", site, kind.Carried)
        {
            TakesEnvelopeAsPercent = kind.TakesEnvelopeAsPercent,
            MaxW = maxW,
            MaxChargeW = maxChargeW,
            FreeRunningW = run.Dice.Pick(kind.FreeRunningW),
            LawfulMinimumW = run.Dice.Pick(0, 0, 4200),
            Groups = [site, .. run.Model.Regions.Where(_ => run.Dice.Chance(40))],
        };
    }

    private static async Task RegisterAsync(Sequence run, PlantKind kind, ModelDevice device)
    {
        var plant = kind.Create(device, run.Server);
        run.Plants.Add(plant);
        device.LimitsDrawOnlyBySetPoint = plant is SunSpecPlant or TranslatorPlant;
        var facts = string.Join(
            ", ",
            FleetActions.GroupsField(device.Groups),
            FleetActions.RatingsField(device.MaxW, device.MaxChargeW),
            FleetActions.MinimumField(device.LawfulMinimumW)
        );
        run.Note($"{device.Id} is {kind.Name}, runs freely at {device.FreeRunningW} W, and has {facts}");
        await run.Server.Rig.Api.CreateAsync(
            "/devices",
            $$"""{"id": "{{device.Id}}", {{facts}}, {{plant.Registration}} }"""
        );
    }
}

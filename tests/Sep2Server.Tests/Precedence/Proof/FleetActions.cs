namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>Changes to groups and devices.</summary>
internal static class FleetActions
{
    /// <summary>The manual does not say which of two defaults wins at the same primacy.</summary>
    public static bool WouldTieDefaults(ModelFleet model, ModelGroup group, int primacy) =>
        model.Groups.Any(other => other != group && other.Primacy == primacy && other.Default.Count > 0);

    public static Task MoveGroupAsync(Sequence run) => PlaceAsync(run, run.Dice.Pick(run.Model.Groups));

    /// <summary>Gives the group a primacy and a parent.</summary>
    public static async Task PlaceAsync(Sequence run, ModelGroup group)
    {
        var primacy = run.Dice.Between(1, 6);
        var parent = run.Dice.Pick<ModelGroup?>([null, .. run.Model.Regions.TakeWhile(region => region != group)]);
        if (group.Default.Count > 0 && WouldTieDefaults(run.Model, group, primacy))
        {
            return;
        }

        var body = new JsonObject { ["primacy"] = primacy, ["parent"] = parent?.Id };
        if (await run.SendAsync("PATCH", $"/groups/{group.Id}", body.ToJsonString()))
        {
            (group.Primacy, group.Parent) = (primacy, parent);
        }
    }

    public static async Task JoinOrLeaveAsync(Sequence run)
    {
        var device = run.Dice.Pick(run.Model.Devices);
        var group = run.Dice.Pick([device.Site, .. run.Model.Regions]);
        List<ModelGroup> groups = device.Groups.Contains(group)
            ? [.. device.Groups.Except([group])]
            : [.. device.Groups, group];
        if (await PatchAsync(run, device, GroupsField(groups)))
        {
            device.Groups = groups;
        }
    }

    public static async Task ChangeMinimumAsync(Sequence run)
    {
        var device = run.Dice.Pick(run.Model.Devices);
        var minimumW = run.Dice.Pick(0, 4200, 9000);
        if (await PatchAsync(run, device, MinimumField(minimumW)))
        {
            device.LawfulMinimumW = minimumW;
        }
    }

    public static async Task ChangeRatingsAsync(Sequence run)
    {
        var device = run.Dice.Pick([.. run.Plants.Where(plant => !plant.ReportsRatings)]).Device;
        var (maxW, maxChargeW) = PickRatings(run.Dice);
        if (await PatchAsync(run, device, RatingsField(maxW, maxChargeW)))
        {
            (device.MaxW, device.MaxChargeW) = (maxW, maxChargeW);
        }
    }

    public static (double MaxW, double MaxChargeW) PickRatings(Dice dice) =>
        (dice.Pick(50_000, 80_000, 100_000), dice.Pick(30_000, 40_000));

    public static string GroupsField(IEnumerable<ModelGroup> groups) =>
        $"\"groups\": [{string.Join(", ", groups.Select(group => $"\"{group.Id}\""))}]";

    public static string MinimumField(double watts) => $"\"lawfulMinimumW\": {(watts > 0 ? $"{watts}" : "null")}";

    public static string RatingsField(double maxW, double maxChargeW) =>
        $"\"ratings\": {{\"maxW\": {maxW}, \"maxChargeW\": {maxChargeW}}}";

    private static Task<bool> PatchAsync(Sequence run, ModelDevice device, string field) =>
        run.SendAsync("PATCH", $"/devices/{device.Id}", $"{{{field}}}");
}

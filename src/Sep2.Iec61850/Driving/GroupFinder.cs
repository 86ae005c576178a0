namespace Sep2.Iec61850;

/// <summary>Finds which schedules of a device serve one kind. It never guesses: an unknown prefix needs a setting.</summary>
internal sealed class GroupFinder(
    IedClient client,
    IedModel model,
    ObjectName device,
    PlantClientOptions plant,
    CancellationToken cancel
)
{
    private const int DefaultPriority = 20;

    public async Task<ScheduleGroup?> FindAsync(ScheduleKind kind)
    {
        var options = plant.Groups.GetValueOrDefault(kind) ?? new();
        var schedules = PlantClient.NodesOf(model, device, "FSCH").ToList();
        var controllers = PlantClient.NodesOf(model, device, "FSCC").ToList();
        var prefixes = schedules.Concat(controllers).Select(node => NodeName.PrefixOf(node.Item)).Distinct().ToList();

        // A group that the settings name for one kind is not also taken for the kind whose prefix it has.
        var claimed = plant.Groups.Values.Select(NamedPrefix).OfType<string>();
        var prefix = NamedPrefix(options)
            ?? Enum.GetValues<ScheduleDialect>()
                .Select(dialect => ScheduleRules.PrefixOf(kind, dialect))
                .Except(claimed)
                .FirstOrDefault(prefixes.Contains);
        var controller = controllers.Where(node => NodeName.PrefixOf(node.Item) == prefix).Take(1).ToList();
        var members =
            controller is [var fscc] && await MembersAsync(fscc) is [_, ..] listed
                ? listed
                : schedules.FindAll(node =>
                    NodeName.PrefixOf(node.Item) is var own && (own == prefix || own == $"{prefix}Res_")
                );

        var reserves = options.Reserve is { } name
            ? [PlantClient.Existing(model, device, name)]
            : members.FindAll(node => NodeName.PrefixOf(node.Item).Contains("Res", StringComparison.Ordinal));
        var ours = options.Schedules?.Distinct().Select(node => PlantClient.Existing(model, device, node)).ToList()
            ??
            [
                .. members
                    .Except(reserves)
                    .Where(node => NodeName.Numbered(model.TypeOf(node / "SP"), "StrTm").Count > 0)
                    .Take(2),
            ];
        if (ours is [])
        {
            return plant.Groups.ContainsKey(kind)
                ? throw new RefusedException(
                    $"{device.Domain} has no {kind} schedule; its prefixes are '{string.Join("', '", prefixes)}'"
                )
                : null;
        }

        var reserve = reserves is [var first, ..] ? await OpenAsync(first) : null;
        var floor = reserve?.Priority ?? 0;
        var nodes = new List<RemoteSchedule>();
        foreach (var node in ours)
        {
            nodes.Add(await OpenAsync(node));
            nodes[^1].Priority = nodes[^1].Priority is { } own
                ? options.Priority ?? (own > floor ? own : Math.Max(floor + 1, DefaultPriority))
                : null;
        }

        return new(
            client,
            kind,
            nodes,
            reserve,
            model.Has(device / "LLN0") ? [device / "LLN0$ST$Beh$stVal", device / "LLN0$ST$Health$stVal"] : []
        );

        Task<RemoteSchedule> OpenAsync(ObjectName node) =>
            RemoteSchedule.OpenAsync(client, model, node, kind, controller, options.Scale, plant.CalendarZone, cancel);
    }

    private static string? NamedPrefix(ScheduleGroupOptions options) =>
        options.Prefix ?? (options.Schedules is [var named, ..] ? NodeName.PrefixOf(named) : null);

    private async Task<List<ObjectName>> MembersAsync(ObjectName controller)
    {
        var references = await client.ReadAsync(
            NodeName
                .Numbered(model.TypeOf(controller / "SP"), "Schd")
                .Select(member => controller / "SP" / member / "setSrcRef"),
            cancel
        );
        return
        [
            .. references
                .Select(reference => Resolve(reference.Text))
                .Where(node => node.Item is not "" && model.Has(node))
                .Distinct(),
        ];
    }

    // An @ stands for the IED's name, which MMS does not tell; the domain ends with the rest.
    private ObjectName Resolve(string reference) =>
        reference.Split('/') switch
        {
            [['@', .. var instance], var node] => new(
                model
                    .LogicalDevices.Select(other => other.Name)
                    .Prepend(device.Domain)
                    .FirstOrDefault(domain => domain.EndsWith(instance, StringComparison.Ordinal), ""),
                node
            ),
            [var domain, var node] => new(domain, node),
            _ => device / reference,
        };
}

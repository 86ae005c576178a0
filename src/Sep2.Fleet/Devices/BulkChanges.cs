namespace Sep2.Fleet;

/// <summary>What to do to each of many devices.</summary>
public sealed record BulkChange
{
    public IReadOnlyList<Id<Group>> AddGroups { get; init; } = [];

    public IReadOnlyList<Id<Group>> RemoveGroups { get; init; } = [];

    public Tags? SetTags { get; init; }

    /// <summary>By their keys.</summary>
    public IReadOnlyList<string> RemoveTags { get; init; } = [];

    public bool? Enabled { get; init; }
}

/// <summary>Changes the groups, tags or state of many devices in one commit, with an audit entry for each.</summary>
public sealed class BulkChanges(GroupIndex groupIndex, SitePlacers placers, DeviceCommands devices, FleetWriter writer)
{
    public const int MaxDevices = 200_000;

    /// <param name="choose">Finds the devices. It runs again if the change is decided again.</param>
    public Task<(int Matched, int Changed)> ApplyAsync(
        Requester actor,
        Func<IEnumerable<DeviceEntry>> choose,
        BulkChange bulk,
        bool dryRun
    ) => writer.CommitAsync(actor, change => Apply(dryRun ? change.Draft() : change, choose(), bulk));

    private static Device Edited(Device device, BulkChange bulk, List<Group> added, List<Group> removed)
    {
        var tags = (bulk.SetTags?.All ?? [])
            .Concat(device.Tags?.All.Where(tag => !bulk.RemoveTags.Contains(tag.Key)) ?? [])
            .DistinctBy(tag => tag.Key);
        return device with
        {
            Groups =
            [
                .. device.Groups.Except(removed.Select(group => group.Key)).Union(added.Select(group => group.Key)),
            ],
            Tags = Tags.Of(tags, "setTags"),
            Enabled = (bulk.Enabled ?? device.Enabled) && device.Vacancy is null,
        };
    }

    private static void RequireNoContradiction(BulkChange bulk)
    {
        if (bulk.AddGroups.Intersect(bulk.RemoveGroups).ToList() is [var group, ..])
        {
            throw FleetException.Invalid("removeGroups", $"Group '{group}' is both added and removed.");
        }

        if (bulk.SetTags?.All.Where(tag => bulk.RemoveTags.Contains(tag.Key)).ToList() is [var both, ..])
        {
            throw FleetException.Invalid("removeTags", $"Tag '{both.Key}' is both set and removed.");
        }
    }

    private (int Matched, int Changed) Apply(Change change, IEnumerable<DeviceEntry> chosen, BulkChange bulk)
    {
        RequireNoContradiction(bulk);
        var placer = placers.For(change);
        var added = bulk.AddGroups.Select(id => groupIndex.Tree.Named(id, "addGroups", change.Scope)).ToList();
        var removed = bulk.RemoveGroups.Select(id => groupIndex.Tree.Named(id, "removeGroups", change.Scope)).ToList();
        var matched = chosen.Distinct().Take(MaxDevices + 1).Select(entry => entry.Device).ToList();
        if (matched.Count > MaxDevices)
        {
            throw FleetException.LimitReached(
                null,
                $"One request changes at most {MaxDevices} devices. Choose them in parts."
            );
        }

        Device Placed(Device device)
        {
            var placed = placer.Place(device, Edited(device, bulk, added, removed));
            return removed.Find(group => placed.Groups.Contains(group.Key)) is { } kept
                ? throw FleetException.Conflict(
                    "removeGroups",
                    $"The rule of group '{kept.Id}' takes it as a member. Change the rule, or the device's tag."
                )
                : placed;
        }

        var changed = 0;
        foreach (var device in matched)
        {
            changed += devices.PutAmongMany(change, device, () => Placed(device)) ? 1 : 0;
        }

        return (matched.Count, changed);
    }
}

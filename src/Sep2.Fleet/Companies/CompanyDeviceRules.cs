namespace Sep2.Fleet;

/// <summary>Keeps a company from reaching another's plant, or escaping others' orders, by changing a device.</summary>
public sealed class CompanyDeviceRules(DeviceIndex deviceIndex, GroupIndex groupIndex, ProgramIndex programIndex)
{
    /// <summary>For a device as it is about to be stored.</summary>
    internal void Require(Change change, Device after)
    {
        if (change.Scope.IsWhole)
        {
            return;
        }

        if (!change.Scope.Includes(after))
        {
            throw FleetException.Forbidden("groups", "A company's device is in at least one of its groups.");
        }

        var entry = deviceIndex.Find(after.Key);
        var before = entry?.Device ?? new(after.Key, after.Id);
        RequireSameReach(change.Scope, before, after);
        if (
            after.Sfdi is { } sfdi
            && sfdi != before.Sfdi
            && deviceIndex.Unbound(sfdi).Any(waiting => !change.Scope.Includes(waiting.Device))
        )
        {
            throw FleetException.Conflict("sfdi", $"SFDI {sfdi} is already registered.");
        }

        if (entry is null)
        {
            return;
        }

        RequireFreeToMove(change, entry, after);
        if (FieldThatLoosens(before, after) is { } field)
        {
            RequireNoForeignBinding(change, entry, field);
        }

        if (
            FieldThatEndsEnvelope(before, after) is { } ending
            && CompanyOrderRules.HasEnvelopeOfOthers(change.Scope, entry, change.Time)
        )
        {
            throw CompanyGroupRules.Escape(ending);
        }
    }

    /// <summary>A device that is deleted and registered again would be rid of all its orders.</summary>
    internal void RequireFreeToDelete(Change change, DeviceEntry entry)
    {
        if (change.Scope.IsWhole)
        {
            return;
        }

        var programs = programIndex.Of(entry);
        var open = programs.ControlsEndingAfter(change.Time).Where(programs.Has);
        if (
            CompanyGroupRules.HasOrderOfOthers(change, groupIndex.Tree, open)
            || CompanyOrderRules.HasEnvelopeOfOthers(change.Scope, entry, change.Time)
        )
        {
            throw CompanyGroupRules.Escape(field: null);
        }
    }

    private void RequireNoForeignBinding(Change change, DeviceEntry entry, string field)
    {
        var programs = programIndex.Of(entry);
        var binding = programs
            .ControlsEndingAfter(change.Time)
            .Where(control => control.Binding && programs.Has(control));
        if (CompanyGroupRules.HasOrderOfOthers(change, groupIndex.Tree, binding))
        {
            throw CompanyGroupRules.Escape(field);
        }
    }

    private static void RequireSameReach(Scope scope, Device before, Device after)
    {
        // One plant has many names and addresses, so no comparison could tell that a link leads to another's.
        if (after.Link != before.Link)
        {
            throw FleetException.Forbidden("link", "A company cannot set a link. Ask the server's operator to do it.");
        }

        var hasOtherAppliances = !(after.Appliances ?? []).SequenceEqual(before.Appliances ?? []);
        if (hasOtherAppliances || after.LawfulMinimumW != before.LawfulMinimumW)
        {
            throw FleetException.Forbidden(
                hasOtherAppliances ? "appliances" : "lawfulMinimumW",
                "The lawful minimum lifts every limit, so a company cannot set it. Ask the server's operator to do it."
            );
        }

        if (!after.DefaultControl.Equals(before.DefaultControl) && scope.BestPrimacy() > 0)
        {
            throw FleetException.Forbidden(
                "modes",
                $"A device's own default has primacy 0, and the best that you may use is {scope.BestPrimacy()}. Give one of its groups the default."
            );
        }
    }

    /// <summary>A disabled device is told nothing, and not every profile carries an envelope's modes.</summary>
    private static string? FieldThatEndsEnvelope(Device before, Device after)
    {
        if (before.Enabled && !after.Enabled)
        {
            return "enabled";
        }

        return before.Profile != after.Profile ? "profile" : null;
    }

    /// <summary>These decide whether orders reach the device, in which modes, and what a percentage amounts to.</summary>
    private static string? FieldThatLoosens(Device before, Device after)
    {
        (string Field, bool HasChanged)[] fields =
        [
            ("enabled", before.Enabled && !after.Enabled),
            ("ratings", before.Ratings != after.Ratings),
            ("profile", before.Profile != after.Profile),
            ("aggregator", before.Aggregator != after.Aggregator),
            ("lfdi", before.Lfdi != after.Lfdi || before.Sfdi != after.Sfdi),
        ];
        return fields.FirstOrDefault(field => field.HasChanged).Field;
    }

    private void RequireFreeToMove(Change change, DeviceEntry entry, Device after)
    {
        var tree = groupIndex.Tree;
        var left = tree.WithAncestors(entry.Device.Groups).Keys.Except(tree.WithAncestors(after.Groups).Keys).ToList();
        CompanyGroupRules.RequireFreeToLeave(change, tree, left, "groups");

        // These include the controls that are narrowed to this member.
        var ofLeftGroups = programIndex
            .Of(entry)
            .ControlsEndingAfter(change.Time)
            .Where(control => left.Contains(control.Program()));
        if (CompanyGroupRules.HasOrderOfOthers(change, tree, ofLeftGroups))
        {
            throw CompanyGroupRules.Escape("groups");
        }
    }
}

namespace Sep2.Fleet;

/// <summary>Refuses a change to a device or a group that would leave a limit below a <see cref="LawfulMinimum"/>.</summary>
public sealed class LawfulMinimumRules(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    GroupMembers groupMembers
)
{
    /// <summary>For a device as it is about to be stored.</summary>
    internal void Require(Device device, DateTimeOffset now)
    {
        if (device.LawfulMinimumW is not (null or (>= 0 and <= 1e12)))
        {
            throw FleetException.Invalid("lawfulMinimumW", "The lawful minimum is a magnitude from 0 to 10^12.");
        }

        Require(groupIndex.Tree, device, "lawfulMinimumW", now);
    }

    /// <summary>For a group as it is about to be stored.</summary>
    internal void Require(Group group, DateTimeOffset now)
    {
        if (groupIndex.Tree.Find(group.Key) is not { } before)
        {
            return;
        }

        var members = groupMembers.Scan(group.Key);
        LawfulMinimum.Require(members, group.DefaultControl);
        foreach (var entry in before.Placement.Parent == group.Placement.Parent ? [] : members)
        {
            Require(groupIndex.Tree.With(group), entry.Device, "parent", now);
        }
    }

    private void Require(GroupTree groups, Device device, string field, DateTimeOffset now)
    {
        if (device.LawfulMinimumW is null)
        {
            return;
        }

        var programs = new DevicePrograms(device, controlIndex.Of(device.Key), groups);

        var entry =
            deviceIndex.Find(device.Key) is { } known && known.Device.Ratings == device.Ratings ? known : new(device);
        var sources = programs
            .ControlsEndingAfter(now)
            .Where(control => control.Cancelled is null && programs.Has(control) && !GivesWay(control))
            .Select(control => (control.Modes, Name: $"control '{control.Id}'"))
            .Concat(
                programs.Current.Select(program =>
                    (
                        Modes: program.DefaultControl,
                        Name: program.Group is { } group ? $"the default of group '{group.Id}'" : "its own default"
                    )
                )
            );
        foreach (var (modes, name) in sources)
        {
            if (
                modes
                    .Settings.Where(LawfulMinimum.LimitsDraw)
                    .Select(setting => LawfulMinimum.Fault(device, entry, setting))
                    .FirstOrDefault(fault => fault is not null) is
                { } fault
            )
            {
                throw FleetException.Invalid(field, $"{fault} That limit is in {name}.");
            }
        }
    }

    // These are not the operator's to withdraw for one device, which would then be left without its minimum.
    private static bool GivesWay(Control control) =>
        control.KeepMinimum || control.Binding || control.IsForFleet() || control.Schedule is not null;
}

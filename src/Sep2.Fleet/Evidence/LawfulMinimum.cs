namespace Sep2.Fleet;

/// <summary>
/// Under §14a EnWG a device keeps a minimum draw. An order that would go below it is refused, and whatever gets past
/// that, such as two changes at one moment, is raised to it by the resolver.
/// </summary>
internal static class LawfulMinimum
{
    /// <summary>The setting, raised to the device's minimum if it is a limit on the draw below that.</summary>
    public static ModeSetting Raise(ModeSetting setting, DeviceFacts facts)
    {
        if (!LimitsDraw(setting) || facts.LawfulMinimumW is not (> 0 and var minimumW))
        {
            return setting;
        }

        if (setting.Absolute(facts.Ratings) >= (decimal)minimumW)
        {
            return setting;
        }

        // Of a rating that is unknown, only the whole is sure to be enough.
        return setting.WithAbsolute((decimal)minimumW, facts.Ratings, MidpointRounding.ToPositiveInfinity)
            ?? setting.WithNumber(100);
    }

    /// <summary>Whether a set-point among the modes has the device draw less than its minimum. Its owner may have agreed.</summary>
    public static bool IsUndercutBySetPoint(ModeSet modes, DeviceFacts facts)
    {
        var setPointW = modes.SetPointW(facts.Ratings) ?? (double?)modes.Find(Mode.StorageTargetW)?.Number();
        return facts.LawfulMinimumW > 0 && -setPointW < facts.LawfulMinimumW;
    }

    /// <param name="reached">Enumerated only if the modes limit the draw.</param>
    public static void Require(IEnumerable<DeviceEntry> reached, ModeSet modes)
    {
        foreach (var setting in modes.Settings.Where(LimitsDraw))
        {
            foreach (var entry in reached)
            {
                if (Fault(entry, setting) is { } fault)
                {
                    throw FleetException.Invalid($"modes.{setting.Mode}", fault);
                }
            }
        }
    }

    /// <summary>For a device as it is about to be stored.</summary>
    public static void Require(FleetState fleet, Device device, DateTimeOffset now)
    {
        if (device.LawfulMinimumW is not (null or (>= 0 and <= 1e12)))
        {
            throw FleetException.Invalid("lawfulMinimumW", "The lawful minimum is a magnitude from 0 to 10^12.");
        }

        Require(fleet, fleet.Groups, device, "lawfulMinimumW", now);
    }

    /// <summary>For a group as it is about to be stored.</summary>
    public static void Require(FleetState fleet, Group group, DateTimeOffset now)
    {
        if (fleet.Groups.Find(group.Key) is not { } before)
        {
            return;
        }

        var members = GroupMembers.Scan(fleet, fleet.Groups, group.Key);
        Require(members, group.DefaultControl);
        foreach (var entry in before.Placement.Parent == group.Placement.Parent ? [] : members)
        {
            Require(fleet, fleet.Groups.With(group), entry.Device, "parent", now);
        }
    }

    private static void Require(FleetState fleet, GroupTree groups, Device device, string field, DateTimeOffset now)
    {
        if (device.LawfulMinimumW is null)
        {
            return;
        }

        var programs = new DevicePrograms(device, fleet.Controls.Of(device.Key), groups);

        var entry =
            fleet.Devices.Find(device.Key) is { } known && known.Device.Ratings == device.Ratings ? known : new(device);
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
                    .Settings.Where(LimitsDraw)
                    .Select(setting => Fault(device, entry, setting))
                    .FirstOrDefault(fault => fault is not null) is
                { } fault
            )
            {
                throw FleetException.Invalid(field, $"{fault} That limit is in {name}.");
            }
        }
    }

    // Disconnecting is no limit under §14a, and stays possible.
    private static bool LimitsDraw(ModeSetting setting) => setting.Mode.Limits == PowerFlow.Draw;

    // These are not the operator's to withdraw for one device, which would then be left without its minimum.
    private static bool GivesWay(Control control) =>
        control.KeepMinimum || control.Binding || control.IsForFleet() || control.Schedule is not null;

    private static string? Fault(DeviceEntry entry, ModeSetting setting) => Fault(entry.Device, entry, setting);

    private static string? Fault(Device device, DeviceEntry entry, ModeSetting setting) =>
        device.LawfulMinimumW is { } minimum && (setting.Absolute(entry.PercentBases()) ?? 0) < (decimal)minimum
            ? $"{setting.Mode}={setting.Value} is below the lawful minimum of device '{device.Id}', which is {minimum} W."
            : null;
}

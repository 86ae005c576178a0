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

    // Disconnecting is no limit under §14a, and stays possible.
    public static bool LimitsDraw(ModeSetting setting) => setting.Mode.Limits == PowerFlow.Draw;

    private static string? Fault(DeviceEntry entry, ModeSetting setting) => Fault(entry.Device, entry, setting);

    public static string? Fault(Device device, DeviceEntry entry, ModeSetting setting) =>
        device.LawfulMinimumW is { } minimum && (setting.Absolute(entry.PercentBases()) ?? 0) < (decimal)minimum
            ? $"{setting.Mode}={setting.Value} is below the lawful minimum of device '{device.Id}', which is {minimum} W."
            : null;
}

namespace Sep2.Fleet;

/// <summary>Says a limit or an off-switch in other modes, for a device that lacks the one that was ordered.</summary>
internal static class StandIns
{
    // The exact equivalents come first, and the limits at the site last.
    private static readonly Mode[] PowerLimits =
    [
        Mode.GenLimW,
        Mode.MaxLimWInject,
        Mode.MaxLimWPct,
        Mode.ExpLimW,
        Mode.LoadLimW,
        Mode.MaxLimWAbsorb,
        Mode.MaxLimPctWAbsorb,
        Mode.ImpLimW,
    ];

    /// <summary>An ordinary order is sent as it is. Only a limit on consumption is put into another mode.</summary>
    public static ImmutableArray<ModeSetting> ForOrdinary(ModeSetting setting, DeviceTraits device)
    {
        if (setting.Mode.Limits == PowerFlow.Draw)
        {
            return ForEnvelope(setting, device);
        }

        return device.CanSend(setting) ? [setting] : [];
    }

    /// <summary>An envelope reaches every protocol, so any of its limits is put into another mode where need be.</summary>
    public static ImmutableArray<ModeSetting> ForEnvelope(ModeSetting limit, DeviceTraits device)
    {
        if (device.CanSend(limit))
        {
            return [limit];
        }

        // Capability bitmaps are often incomplete, so a mode that the device does not list is better than none.
        return [.. OtherLimits(limit, device).Concat(Conversions(limit, device).Where(device.CanSend)).Take(1)];
    }

    /// <summary>A binding control takes whatever means the device has.</summary>
    public static ImmutableArray<ModeSetting> ForBinding(ModeSetting setting, DeviceTraits device)
    {
        if (device.Follows(setting))
        {
            return [setting];
        }

        var standIns = setting.IsOff ? OtherWaysOff(device) : OtherLimits(setting, device).Take(1);

        // Capability bitmaps are often incomplete, so a mode that the device does not list is sent all the same.
        return device.CanSend(setting) ? [setting, .. standIns] : [.. standIns];
    }

    /// <summary>Whether the device keeps a binding setting by these forms of it. Limits keep an off only in their direction.</summary>
    public static bool AreEnough(ImmutableArray<ModeSetting> forms, ModeSetting setting, DeviceTraits device)
    {
        if (setting.IsOff)
        {
            return StopAllPower([.. forms.Where(device.Follows)], device.Ratings);
        }

        foreach (var form in forms)
        {
            if (device.Follows(form))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The set-point that keeps a limit on a device that has neither a mode for it nor a set-point in force, or null.</summary>
    public static ModeSetting? SetPointFor(ModeSetting setting, DeviceTraits device)
    {
        if (device.ReleasedSetPoint is { } released && Clamps.CanBound(setting, released.Mode))
        {
            return Clamps.Clamp(released, setting, device.Ratings, isEnforced: false);
        }

        // Otherwise only 0 will do. Any other value would start a plant that is idle.
        var isNeeded = setting.Mode.Limits is { } flow
            ? setting.Number() == 0 && CanFlow(flow, device.Ratings)
            : setting.IsOff;
        ModeSetting[] setPoints = isNeeded ? [Mode.TargetW.Set(0), Mode.FixedWPct.Set(0)] : [];
        return setPoints.Where(device.Follows).Cast<ModeSetting?>().FirstOrDefault();
    }

    private static bool StopAllPower(List<ModeSetting> followed, Ratings ratings)
    {
        bool IsStopped(PowerFlow flow) => !CanFlow(flow, ratings) || followed.Exists(form => form.Mode.Limits == flow);

        return followed.Exists(form => form.IsOff)
            || (followed.Count > 0 && IsStopped(PowerFlow.Injection) && IsStopped(PowerFlow.Draw));
    }

    /// <summary>A device without ratings may inject, but is not taken to draw.</summary>
    private static bool CanFlow(PowerFlow flow, Ratings ratings) =>
        flow switch
        {
            PowerFlow.Injection => ratings.MaxW != 0 && ratings.MaxDischargeW != 0,
            PowerFlow.Draw => ratings.AbsorbW() > 0,
            _ => false,
        };

    private static IEnumerable<ModeSetting> OtherWaysOff(DeviceTraits device)
    {
        var switches = Mode.OffSwitches.Select(mode => mode.Set(0)).Where(device.Follows).ToList();
        if (switches.Count > 0)
        {
            return switches.Take(1);
        }

        ModeSetting[] noPower = [Mode.GenLimW.Set(0), Mode.LoadLimW.Set(0)];
        return noPower.SelectMany(limit => OtherLimits(limit, device).Take(1));
    }

    private static IEnumerable<ModeSetting> OtherLimits(ModeSetting limit, DeviceTraits device) =>
        Conversions(limit, device).Where(device.Follows);

    private static IEnumerable<ModeSetting> Conversions(ModeSetting limit, DeviceTraits device)
    {
        if (limit.Absolute(device.Ratings) is not { } watts)
        {
            return [];
        }

        return PowerLimits
            .Where(mode => mode.Limits == limit.Mode.Limits)
            .Select(mode => mode.Set(0).WithAbsolute(watts, device.Ratings))
            .OfType<ModeSetting>()
            .Select(standIn => LawfulMinimum.Raise(standIn, device.Facts));
    }
}

namespace Sep2.Fleet;

/// <summary>A mode that a device does not run as it was ordered.</summary>
/// <param name="Reported">Null where the device has the mode disabled.</param>
public sealed record Difference(ModeSetting Ordered, decimal? Reported)
{
    public Mode Mode => Ordered.Mode;
}

/// <summary>The part of a device's reported settings that can be held against its orders.</summary>
/// <param name="Values">Its ramp rates and its conditions for entering service.</param>
/// <param name="Disabled">One bit for each mode that it has disabled.</param>
internal sealed record HeldSettings(ModeSet Values, UInt128 Disabled)
{
    public static HeldSettings Of(WholeReport.Abilities settings) =>
        new(
            settings.LastingSettings(),
            (settings.DisabledModes ?? []).Aggregate(UInt128.Zero, (bits, mode) => bits | mode.Bit)
        );

    /// <summary>
    /// Whether the device has disabled the mode. A limit, set-point or switch that it lacks altogether does not count:
    /// that is sent in another form, or its delivery is unsupported.
    /// </summary>
    public bool Disables(Mode mode, DeviceFacts facts) =>
        (Disabled & mode.Bit) != 0 && (facts.Lists(mode) || !(mode.IsLimitOrSwitch || mode.IsSetPoint));

    /// <summary>A value that the device has not reported is no difference.</summary>
    public IReadOnlyList<Difference> DifferencesFrom(ModeSet ordered, DeviceFacts facts)
    {
        var differences = new List<Difference>();
        foreach (var setting in ordered.Settings)
        {
            if (Disables(setting.Mode, facts))
            {
                differences.Add(new(setting, null));
            }
            else if (
                setting.Mode.DefaultOnly
                && Values[setting.Mode] is ModeValue.Amount(var held)
                && !Keeps(setting, held)
            )
            {
                differences.Add(new(setting, held));
            }
        }

        return differences;
    }

    // A set of modes hashes only which modes it has, and nearly all devices report the same ones.
    public override int GetHashCode() => Values.Settings.Aggregate(Disabled.GetHashCode(), HashCode.Combine);

    /// <summary>Whether the value is the ordered one, but for the rounding of the wire and of a device's registers.</summary>
    public static bool Keeps(ModeSetting ordered, decimal held)
    {
        var (mode, wanted) = (ordered.Mode, ordered.Number());
        var gap = Math.Abs(wanted - held);
        if (mode == Mode.GradWPct || mode == Mode.SoftGradWPct)
        {
            // A ramp rate of 0 is no limit. A device without that value has full power in a second instead.
            const decimal FullPowerInASecond = 100;
            if (wanted == 0)
            {
                return held is 0 or >= FullPowerInASecond;
            }

            return held != 0 && gap <= Math.Max(0.01m, wanted / 100);
        }

        if (mode == Mode.EsHighFreqHz || mode == Mode.EsLowFreqHz)
        {
            return gap <= 0.01m;
        }

        return mode == Mode.EsHighVoltPct || mode == Mode.EsLowVoltPct ? gap <= 0.1m : gap < 1;
    }
}

/// <param name="Sequence">Of the report that they were read from.</param>
internal sealed record CachedSettings(long Sequence, HeldSettings Settings);

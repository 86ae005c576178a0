using Sep2.Fleet;
using Sep2.SunSpec;
using Curve = Sep2.Fleet.Curve;

namespace Sep2.Links;

/// <summary>Which settings one Modbus device can follow. The resolver drops the others, so that they displace nothing.</summary>
public static class SunSpecCapability
{
    /// <summary>What the device is rated for and the modes that it follows, in the fleet's terms.</summary>
    public static ReportedFacts.Abilities Of(DerDriver driver)
    {
        var (rated, set) = driver.Capacity;
        return new(RatingsOf(rated), [.. Translation.ModesOf(driver.Device.Modes, set)])
        {
            TakesSetPointAsLimit = driver.Device.Modes.Contains(DerMode.TargetW) ? null : true,
        };
    }

    public static Ratings RatingsOf(DerRatings ratings) =>
        new()
        {
            MaxW = ratings.MaxW,
            MaxChargeW = ratings.MaxChargeW,
            MaxDischargeW = ratings.MaxDischargeW,
            MaxVA = ratings.MaxVA,
            MaxVar = ratings.MaxVar,
            MaxVarNeg = ratings.MaxVarNeg,
            MaxWh = ratings.MaxWh,
            NominalV = ratings.NominalV,
        };

    /// <summary>Why the device cannot follow the setting, or null.</summary>
    /// <param name="capability">Null while the device has never been reached.</param>
    /// <param name="set">The device's own settings, which its percentages are shares of.</param>
    public static string? WhyNot(
        ModeSetting setting,
        ReportedFacts.Abilities? capability,
        Ratings set,
        Func<Key, Curve?> curves
    )
    {
        var mode = setting.Mode;
        if (!Translation.Modes.Contains(mode))
        {
            return $"A SunSpec link carries no {mode}.";
        }

        if (
            setting.Value is ModeValue.Follow(var named)
            && curves(named.Key) is { } curve
            && DerCurves.Of(curve) is null
        )
        {
            return $"The {mode} curve has one point, hysteresis or a moving reference voltage.";
        }

        if (capability?.Modes is not { } listed)
        {
            return null;
        }

        // A device without a limit of its own still keeps one by the set-point that is in force.
        var capsSetPoint =
            (mode.Limits is not null || mode == Mode.VoltWatt) && capability.TakesSetPointAsLimit is null;
        if (!listed.Contains(mode) && !capsSetPoint)
        {
            return $"The device has no means to follow {mode}.";
        }

        return mode.IsRealSetPoint ? WhyNotThisWay(setting, capability, set) : null;
    }

    private static string? WhyNotThisWay(ModeSetting setPoint, ReportedFacts.Abilities capability, Ratings set)
    {
        var isLoad = set is { MaxDischargeW: 0, MaxChargeW: > 0 };
        if (capability.TakesSetPointAsLimit == true && (isLoad ? setPoint.Number() > 0 : setPoint.Number() < 0))
        {
            return isLoad ? "The device cannot inject power." : "The device cannot absorb power.";
        }

        var lacksRating = setPoint.Mode == Mode.FixedWPct && setPoint.Number() < 0 && set.MaxChargeW is null;
        return lacksRating
            ? $"A negative {setPoint.Mode} needs the charge rating, which the device does not report."
            : null;
    }
}

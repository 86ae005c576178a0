using Sep2.Fleet;
using Sep2.SunSpec;
using Curve = Sep2.Fleet.Curve;

namespace Sep2.Links;

/// <summary>Which settings one Modbus device can follow. The resolver drops the others, so that they displace nothing.</summary>
public static class SunSpecCapability
{
    private const string CannotAbsorb = "The device cannot absorb power.";

    /// <summary>What the device is rated for and the modes that it follows, in the fleet's terms.</summary>
    public static ReportedFacts.Abilities Of(DerDriver driver)
    {
        var capacity = driver.Capacity;
        return new(RatingsOf(capacity.Rated), [.. Translation.ModesOf(driver.Device.Modes, capacity)])
        {
            HasAutonomousVRef = capacity.HasAutonomousVRef ? true : null,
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
            && !Translation.TripModes.Contains(mode)
            && curves(named.Key) is { } curve
            && DerCurves.WhyNot(curve, capability is null or { HasAutonomousVRef: true }) is { } reason
        )
        {
            return reason;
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

    /// <summary>Why the device's ratings rule out a set-point in this direction, or null.</summary>
    internal static string? WhyNoFlow(double? setPoint, Ratings set) =>
        setPoint switch
        {
            < 0 when set.MaxChargeW == 0 => CannotAbsorb,
            > 0 when set is { MaxDischargeW: 0, MaxChargeW: > 0 } => "The device cannot inject power.",
            _ => null,
        };

    private static string? WhyNotThisWay(ModeSetting setPoint, ReportedFacts.Abilities capability, Ratings set)
    {
        if (WhyNoFlow((double)setPoint.Number(), set) is { } reason)
        {
            return reason;
        }

        var isLoad = set is { MaxDischargeW: 0, MaxChargeW: > 0 };
        if (capability.TakesSetPointAsLimit == true && !isLoad && setPoint.Number() < 0)
        {
            return CannotAbsorb;
        }

        var lacksRating = setPoint.Mode == Mode.FixedWPct && setPoint.Number() < 0 && set.MaxChargeW is null;
        return lacksRating
            ? $"A negative {setPoint.Mode} needs the charge rating, which the device does not report."
            : null;
    }
}

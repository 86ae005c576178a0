namespace Sep2.Fleet;

/// <summary>What a device is assumed to have done without the order.</summary>
public enum Baseline
{
    /// <summary>It would have kept its mean power of the quarter of an hour before.</summary>
    Before,

    /// <summary>It would have run at its rating. That gives the most that can have been curtailed.</summary>
    Rating,
}

/// <summary>The energy that a limit or an off-switch kept from flowing, against a baseline.</summary>
/// <param name="BaselineW">Positive power flows out towards the grid.</param>
/// <param name="Seconds">How much of the order's time the readings cover. Only that time counts.</param>
/// <param name="Wh">A magnitude.</param>
public sealed record Curtailment(double BaselineW, double Seconds, double Wh)
{
    /// <returns>Null if the order holds no limit and no off-switch, the baseline is unknown, or nothing was measured.</returns>
    public static Curtailment? Of(ModeSet modes, DeviceFacts facts, Finding finding, Baseline baseline)
    {
        var restraints = Restraint.Of(modes.Settings, facts).ToList();
        if (restraints.Count == 0 || finding.EnergySeconds <= 0)
        {
            return null;
        }

        var known = baseline == Baseline.Before ? finding.BeforeW : RatedW(restraints, facts.Ratings, finding.BeforeW);
        if (known is not { } baselineW)
        {
            return null;
        }

        var direction = baselineW < 0 ? RestraintType.DrawLimit : RestraintType.FeedInLimit;
        var limitsW = restraints
            .Where(restraint => restraint.Type == direction || restraint.Type == RestraintType.Disconnection)
            .Select(restraint => restraint.LimitW ?? 0);

        // What the device stayed below its limit, it did not lose to the order.
        var hours = finding.EnergySeconds / 3600;
        var allowedWh = limitsW.DefaultIfEmpty(double.PositiveInfinity).Min() * hours;
        var flowedWh = Math.Sign(baselineW) * finding.EnergyWh;
        return new(
            baselineW,
            finding.EnergySeconds,
            Math.Max(0, (Math.Abs(baselineW) * hours) - Math.Max(allowedWh, flowedWh))
        );
    }

    // An order that restrains both directions counts for the one in which the power flowed before.
    private static double? RatedW(List<Restraint> restraints, Ratings ratings, double? beforeW)
    {
        double? RatingIfRestrained(RestraintType type) =>
            restraints.Exists(restraint => restraint.Type == type || restraint.Type == RestraintType.Disconnection)
                ? Restraint.RatingOf(ratings, type)
                : null;

        var feedInW = RatingIfRestrained(RestraintType.FeedInLimit);
        var drawW = -RatingIfRestrained(RestraintType.DrawLimit);
        return beforeW < 0 ? drawW ?? feedInW : feedInW ?? drawW;
    }
}

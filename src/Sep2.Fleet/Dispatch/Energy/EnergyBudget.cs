namespace Sep2.Fleet;

/// <summary>What is left in one member's battery while the planner walks through the targets.</summary>
internal sealed class EnergyBudget(AssumedCharge charge)
{
    // Shares are whole watts, so they leave a crumb. That is not worth another share.
    private const double LeastWh = 1;

    // Keeps an energy that fits exactly from losing a watt to binary rounding.
    private const double RoundingW = 1e-6;

    private double _storedWh = charge.StoredWh;

    /// <summary>Whether the plan has put energy into it so far.</summary>
    public bool HasCharged { get; private set; }

    /// <summary>What it can still deliver or absorb, as the grid sees it.</summary>
    public double LeftWh(bool absorbs)
    {
        var leftWh = absorbs ? charge.Battery.AbsorbableWh(_storedWh) : charge.Battery.DeliverableWh(_storedWh);
        return leftWh < LeastWh ? 0 : leftWh;
    }

    /// <summary>The most power that it can hold for so long, as a magnitude.</summary>
    public long SustainableW(bool absorbs, double hours) => (long)((LeftWh(absorbs) / hours) + RoundingW);

    /// <param name="hours">The interval's length.</param>
    public void Spend(Interval interval, double hours, double watts)
    {
        _storedWh = charge.Battery.StoredWhAfter(_storedWh, watts * hours);
        HasCharged |= watts < 0;
        charge.Curve.Extend(interval, watts, _storedWh);
    }
}

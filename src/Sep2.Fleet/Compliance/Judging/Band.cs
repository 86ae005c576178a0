namespace Sep2.Fleet;

/// <summary>The real power that one meter may show. A side without a bound is infinite.</summary>
internal sealed record Band(double LowW, double HighW)
{
    private const double EmptyPct = 10;
    private const double FullPct = 95;

    public static Band Zero { get; } = new(0, 0);

    public double ToleranceW { get; init; }

    public double? SetPointW { get; init; }

    /// <summary>A limit at the site may hold the device below its set-point, by an amount that its own meter cannot tell.</summary>
    public bool MayBeHeldBack { get; init; }

    /// <param name="watts">A magnitude.</param>
    public static Band OfLimit(PowerFlow flow, double watts) =>
        flow == PowerFlow.Injection ? new(double.NegativeInfinity, watts) : new(0 - watts, double.PositiveInfinity);

    /// <summary>The power that keeps both this band and a limit.</summary>
    public Band Within(Band limit) =>
        this with
        {
            LowW = Math.Clamp(LowW, limit.LowW, limit.HighW),
            HighW = Math.Clamp(HighW, limit.LowW, limit.HighW),
        };

    public Band Including(double watts) => this with { LowW = Math.Min(LowW, watts), HighW = Math.Max(HighW, watts) };

    public Band Including(Band other) => Including(other.LowW).Including(other.HighW);

    /// <summary>A battery that is empty cannot discharge, and one that is full cannot charge.</summary>
    public Band AtCharge(double? chargePct)
    {
        var hasRunOut = (SetPointW > 0 && chargePct <= EmptyPct) || (SetPointW < 0 && chargePct >= FullPct);
        return hasRunOut ? Including(0) : this;
    }

    public double ExcessOf(double watts) => Math.Max(0, Math.Max(watts - HighW, LowW - watts));

    public bool Admits(double watts) => ExcessOf(watts) <= ToleranceW;

    /// <summary>The bound to show beside a reading.</summary>
    public double AllowedFor(double? watts)
    {
        var isOnLowSide = double.IsInfinity(HighW) || (watts < 0 && double.IsFinite(LowW));
        return SetPointW ?? (isOnLowSide ? LowW : HighW);
    }
}

namespace Sep2.Fleet;

/// <summary>How strictly orders are judged.</summary>
/// <param name="Grace">The time that a device has to settle, on top of ramps and randomization.</param>
/// <param name="TolerancePct">How far a reading may be off, as a share of the device's rating.</param>
public sealed record ComplianceRules(TimeSpan Grace, double TolerancePct)
{
    public const int MaxGraceSeconds = 3600;

    // A device without a rating would otherwise violate a limit of 0 with its stand-by power.
    private const double LeastUnratedToleranceW = 100;

    /// <summary>A 2030.5 device at the standard rate hears of an order within five minutes, and gets one more to follow it.</summary>
    /// <remarks>A store that records no rules has been judged by these, so they never change.</remarks>
    public static ComplianceRules Standard { get; } = new(TimeSpan.FromSeconds(360), 5);

    /// <summary>A violation that ends sooner is a regulator at work, and does not decide the verdict on a whole order.</summary>
    internal TimeSpan BriefExcursion => TimeSpan.FromSeconds(Math.Min(60, Grace.TotalSeconds));

    /// <param name="orderedW">Stands in for a rating that is unknown.</param>
    public double ToleranceW(Ratings ratings, double orderedW)
    {
        var ratedW = Math.Max(ratings.MaxW ?? 0, Math.Max(ratings.MaxChargeW ?? 0, ratings.MaxDischargeW ?? 0));
        return ratedW > 0
            ? ratedW * TolerancePct / 100
            : Math.Max(LeastUnratedToleranceW, (ratings.MaxVA ?? Math.Abs(orderedW)) * TolerancePct / 100);
    }
}

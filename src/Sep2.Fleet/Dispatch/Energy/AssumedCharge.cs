namespace Sep2.Fleet;

/// <summary>The energy in a battery that a plan starts from.</summary>
/// <remarks>It follows the plan before for as long as reports roughly agree with that, so that small changes move no share.</remarks>
internal sealed class AssumedCharge
{
    /// <summary>As a part of the capacity. Many batteries report whole percents, so two reports may be one apart.</summary>
    private const double Tolerance = 0.02;

    private readonly Reading _report;

    private AssumedCharge(Battery battery, Reading report, DateTimeOffset now, double storedWh, bool isNews)
    {
        _report = report;
        Battery = battery;
        StoredWh = Math.Clamp(storedWh, 0, battery.CapacityWh);
        IsNews = isNews;
        Curve = new(now, StoredWh);
    }

    public Battery Battery { get; }

    public double StoredWh { get; }

    /// <summary>Whether it departs from what the plan before expected.</summary>
    public bool IsNews { get; }

    /// <summary>The planner extends it as it gives out shares.</summary>
    public ChargeCurve Curve { get; }

    /// <param name="report">The last state of charge, in percent.</param>
    /// <param name="before">What the plan before started from, if it knew the charge.</param>
    public static AssumedCharge From(Battery battery, Reading report, AssumedCharge? before, DateTimeOffset now)
    {
        var reportedWh = battery.StoredWhAt(report.Value!.Value);
        if (before?.Battery.CapacityWh != battery.CapacityWh)
        {
            return new(battery, report, now, reportedWh, isNews: true);
        }

        var expectedWh = before.Curve.StoredWhAt(now);
        if (report.Time == before._report.Time && report.Value == before._report.Value)
        {
            return new(battery, report, now, expectedWh, isNews: false);
        }

        // The battery has gone on following its share since it reported.
        var errorWh = reportedWh - before.Curve.StoredWhAt(Times.Min(report.Time, now));
        var isEmptyEarly = reportedWh <= battery.ReserveWh && errorWh < 0 && before.Curve.IsFallingAt(now);
        var isNews = isEmptyEarly || Math.Abs(errorWh) > Tolerance * battery.CapacityWh;
        return new(battery, report, now, isNews ? expectedWh + errorWh : expectedWh, isNews);
    }
}

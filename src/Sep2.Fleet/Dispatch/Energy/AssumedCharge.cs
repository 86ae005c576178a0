namespace Sep2.Fleet;

/// <summary>The energy in a battery that a plan starts from.</summary>
/// <remarks>It follows the plan before for as long as reports roughly agree with that, so that small changes move no share.</remarks>
internal sealed class AssumedCharge
{
    /// <summary>The tolerance is a part of the capacity. Many batteries report whole percents, so two reports may be one apart.</summary>
    private const double Tolerance = 0.02;

    // A group may be planned every few seconds, and this is often enough to tell where a late report belongs.
    private static readonly TimeSpan TrailStep = TimeSpan.FromSeconds(30);

    private readonly Reading _report;

    // What the plans since the last report started from, oldest first. The last point is this plan's.
    private readonly (DateTimeOffset Time, double StoredWh)[] _trail;

    private AssumedCharge(
        Battery battery,
        Reading report,
        DateTimeOffset now,
        double storedWh,
        bool isNews,
        IEnumerable<(DateTimeOffset Time, double StoredWh)> trail
    )
    {
        _report = report;
        Battery = battery;
        StoredWh = Math.Clamp(storedWh, 0, battery.CapacityWh);
        IsNews = isNews;
        Curve = new(now, StoredWh);
        _trail = [.. trail, (now, StoredWh)];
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
            return new(battery, report, now, reportedWh, isNews: true, []);
        }

        var expectedWh = before.Curve.StoredWhAt(now);
        if (report.Time == before._report.Time && report.Value == before._report.Value)
        {
            return new(battery, report, now, expectedWh, isNews: false, before.TrailFrom(report.Time, 0));
        }

        // The battery has gone on following its share since it reported.
        var errorWh = reportedWh - before.ExpectedWhAt(Times.Min(report.Time, now));
        var isEmptyEarly = reportedWh <= battery.ReserveWh && errorWh < 0 && before.Curve.IsFallingAt(now);
        var isNews = isEmptyEarly || Math.Abs(errorWh) > Tolerance * battery.CapacityWh;
        var correctionWh = isNews ? errorWh : 0;
        return new(
            battery,
            report,
            now,
            expectedWh + correctionWh,
            isNews,
            before.TrailFrom(report.Time, correctionWh)
        );
    }

    /// <summary>What this plan, or the one that stood then, expected at a time.</summary>
    private double ExpectedWhAt(DateTimeOffset time) =>
        time < _trail[^1].Time ? ChargeCurve.Between(_trail, time) : Curve.StoredWhAt(time);

    /// <summary>The points that a later report than this one can fall between.</summary>
    private IEnumerable<(DateTimeOffset Time, double StoredWh)> TrailFrom(DateTimeOffset reported, double correctionWh)
    {
        var first = Math.Max(0, Array.FindLastIndex(_trail, point => point.Time <= reported));
        var isLastTooClose = _trail.Length - first > 1 && _trail[^1].Time - _trail[^2].Time < TrailStep;
        return _trail[first..(isLastTooClose ? ^1 : ^0)].Select(point => (point.Time, point.StoredWh + correctionWh));
    }
}

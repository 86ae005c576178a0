namespace Sep2.Fleet;

/// <summary>What the judge needs to know of a device at one time.</summary>
/// <param name="Ratings">What its percentages are shares of.</param>
/// <param name="RampPctPerSecond">The ramp rate that it says it is set to. Null and 0 are no limit.</param>
public sealed record JudgedDevice(Ratings Ratings, double? RampPctPerSecond = null)
{
    /// <summary>Whether it can hold a set-point whatever the weather and the demand are.</summary>
    internal bool HasStorage => Ratings is { MaxWh: > 0 } || (Ratings.AbsorbW() > 0 && Ratings.InjectW() > 0);

    public static JudgedDevice Of(DeviceEntry entry)
    {
        var settings = entry.Report(ReportTopic.Settings)?.Facts as ReportedFacts.Abilities;
        return new(entry.Facts.Ratings, (double?)settings?.GradWPct);
    }
}

namespace Sep2.Fleet;

/// <summary>How to understand one device's readings where its protocol leaves room.</summary>
/// <param name="Sentinel">A number that the device sends in place of a missing value, such as -999.</param>
/// <param name="Undirected">Which way positive power flows when a reading does not say. Null assumes what its profile does, and notes that.</param>
public sealed record ReadingRules(long? Sentinel, [property: AuditedAs("undirectedFlow")] Direction? Undirected)
{
    public static ReadingRules Standard { get; } = new(null, null);

    /// <summary>The most that the site's connection can carry. Null goes by the device's ratings.</summary>
    public double? SiteMaxW { get; init; }

    internal void Validate()
    {
        if (SiteMaxW is not (null or (> 0 and <= 1e12)))
        {
            throw FleetException.Invalid("siteMaxW", $"siteMaxW is {SiteMaxW}, but it is above 0 and at most 10^12.");
        }
    }
}

namespace Sep2.Fleet;

/// <summary>Limits for many sites, over the same run of equal intervals.</summary>
public sealed record EnvelopePublication(DateTimeOffset Start, long IntervalSeconds, IReadOnlyList<SiteLimits> Sites)
{
    /// <summary>How many there are from the start to the last value of any site.</summary>
    public long Intervals() => Sites.Max(site => site.Skipped + site.Limits[0].Values.Length);

    public DateTimeOffset StartOf(SiteLimits site) => Start.AddSeconds(site.Skipped * IntervalSeconds);
}

/// <summary>One site's part of a publication. It is named by one of its two ids.</summary>
/// <param name="Limits">For each limit that is given, its value in each interval in whole watts. Null is no limit.</param>
public sealed record SiteLimits(
    Id<Device>? Device,
    string? ConnectionPointId,
    IReadOnlyList<(Mode Mode, long?[] Values)> Limits
)
{
    /// <summary>How many of the publication's intervals come before its first value. In a file, a site may start later than others.</summary>
    public long Skipped { get; init; }

    /// <summary>The site as the publisher named it.</summary>
    public string Name => Device?.ToString() ?? ConnectionPointId ?? "";
}

/// <param name="Sites">How many the publication names.</param>
/// <param name="Changed">How many of them it changes anything for.</param>
/// <param name="Unsupported">The sites whose link cannot carry one of their limits, each with the reason.</param>
public sealed record EnvelopeOutcome(
    int Sites,
    int Changed,
    IReadOnlyList<(Id<Device> Device, string Reason)> Unsupported
);

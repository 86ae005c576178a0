namespace Sep2.Csip;

/// <summary>How long events are listed, and how long a list of them stays the same.</summary>
internal static class EventListing
{
    /// <summary>How long 2023 shows an ended event as completed. The other editions have no such status.</summary>
    public static readonly TimeSpan CompletedListed = TimeSpan.FromMinutes(5);

    /// <summary>When an event leaves its list. Even a cancelled one stays until its end, so that every client hears of that.</summary>
    public static DateTimeOffset ListedUntil(DateTimeOffset latestEnd, Edition edition) =>
        edition == Edition.Sep2023 ? latestEnd + CompletedListed : latestEnd;

    /// <summary>The period around now in which none of the events changes its status, or enters or leaves its list.</summary>
    public static Interval ValidityOf(IEnumerable<PublishedEvent> events, DateTimeOffset now) =>
        events.Aggregate(Interval.Always.From(now.AddSeconds(-1)), (valid, published) =>
            published.SteadyPartOf(valid, now)
        );
}

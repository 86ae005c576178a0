namespace Sep2.Fleet;

/// <param name="Raw">How long readings stay as they came.</param>
/// <param name="Interval">What they are then rolled up into. It divides an hour.</param>
/// <param name="Intervals">How long those stay.</param>
/// <param name="InMemory">How long an ended control or schedule stays in memory.</param>
/// <param name="Evidence">How long it stays on disk with its deliveries, and how long audit entries do.</param>
/// <param name="Feed">How far back the activity log reaches.</param>
public sealed record RetentionPolicy(
    TimeSpan Raw,
    TimeSpan Interval,
    TimeSpan Intervals,
    TimeSpan InMemory,
    TimeSpan Evidence,
    TimeSpan Feed
);

/// <summary>Both times are the start of a UTC day.</summary>
public sealed record ReadingExpiry(DateTimeOffset RawBefore, TimeSpan Interval, DateTimeOffset IntervalsBefore);

/// <summary>How many of each went.</summary>
public sealed record ExpiredReadings(long Raw, long Intervals, long Documents);

/// <param name="AsOf">The time from which ages were counted. See <see cref="Retention.LongestStride"/>.</param>
/// <param name="Retired">Controls and schedules that left memory.</param>
/// <param name="Forgotten">Those that left the disk.</param>
public sealed record RetentionReport(
    DateTimeOffset AsOf,
    long Retired,
    ExpiredReadings Readings,
    long Forgotten,
    long AuditEntries
);

/// <summary>The time from which retention last counted.</summary>
[StoredAs("retentionMark")]
public sealed record RetentionMark(DateTimeOffset Time) : ArchivedRecord
{
    internal const string Place = "retention";

    public override string Path() => Place;
}

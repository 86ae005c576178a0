namespace Sep2.Fleet;

/// <summary>
/// All that has happened in the fleet, from both lanes and all nodes, in the order of its arrival and without gaps.
/// An item is written in the same transaction as what it tells of.
/// </summary>
public interface IActivityLog
{
    /// <summary>Names this node in the summaries that it stores. It is new at each start.</summary>
    Key Node { get; }

    /// <summary>The items after a cursor. Whatever was acknowledged before the call is among those that it leads to.</summary>
    /// <exception cref="ExpiredCursorException">Items after the cursor have expired, or the cursor is not from this log.</exception>
    Task<ActivityPage> ReadAsync(ActivityQuery query);

    /// <summary>The cursor after the newest item.</summary>
    Task<ActivityCursor> FindEndAsync();

    /// <summary>Deletes the items that arrived before a time, oldest first.</summary>
    Task ExpireAsync(DateTimeOffset before, CancellationToken cancel);

    /// <summary>The summaries of the telemetry after a cursor, without reading the items. A null cursor starts at the oldest.</summary>
    /// <exception cref="ExpiredCursorException">Summaries after the cursor have expired, or the cursor is not from this log.</exception>
    Task<SummaryPage> ReadSummariesAsync(ActivityCursor? after);
}

/// <param name="After">Null starts at the oldest item that is kept.</param>
public sealed record ActivityQuery(ActivityCursor? After, int Limit)
{
    /// <summary>False passes over readings without loading them.</summary>
    public bool WithReadings { get; init; } = true;

    /// <summary>Items that it refuses are passed over, and do not count towards the limit.</summary>
    public Func<ActivityItem, bool> Matches { get; init; } = _ => true;
}

/// <param name="Next">Where to go on. It also moves past the items that did not match.</param>
/// <param name="HasMore">One call scans only so much, so a short or empty page need not be the last.</param>
public sealed record ActivityPage(IReadOnlyList<ActivityItem> Items, ActivityCursor Next, bool HasMore);

public sealed record SummaryPage(IReadOnlyList<TelemetrySummary> Summaries, ActivityCursor Next, bool HasMore);

/// <summary>A reader would miss items if it went on from its cursor.</summary>
public sealed class ExpiredCursorException(string message) : Exception(message);

namespace Sep2.Admin;

internal static class FeedCursors
{
    public const string Now = "now";
    public const string Oldest = "oldest";

    /// <summary>Says how to go on after an <see cref="ExpiredCursorException"/>.</summary>
    public const string Remedy =
        $"The feed keeps its items for Retention:FeedDays. Go on with the cursor '{Oldest}' or '{Now}', and get what is missing from /readings.csv and /audit.";

    /// <summary>The place that a parameter or field <c>cursor</c> names.</summary>
    public static async Task<ActivityCursor> ResolveAsync(this IActivityLog log, string cursor)
    {
        switch (cursor)
        {
            case Now:
                return await log.FindEndAsync();
            case Oldest:
                var page = await log.ReadAsync(new(After: null, Limit: 1));
                return page.Items is [{ Cursor: var first }] ? first with { Items = first.Items - 1 } : page.Next;
            default:
                return Parse(cursor);
        }
    }

    /// <summary>The same, for a reader that must learn at once if it cannot go on from there.</summary>
    /// <exception cref="ExpiredCursorException">Items after the cursor have expired, or the cursor is from another store.</exception>
    public static async Task<ActivityCursor> RequireAsync(this IActivityLog log, string cursor)
    {
        var place = await log.ResolveAsync(cursor);
        if (cursor is not (Now or Oldest))
        {
            await log.ReadAsync(new(place, Limit: 1));
        }

        return place;
    }

    public static bool IsBefore(this ActivityCursor one, ActivityCursor other) =>
        (one.Batch, one.Items).CompareTo((other.Batch, other.Items)) < 0;

    private static ActivityCursor Parse(string cursor) =>
        ActivityCursor.Parse(cursor)
        ?? throw FleetException.Invalid(
            "cursor",
            $"The cursor is not one that the feed gave, nor '{Oldest}' or '{Now}'."
        );
}

namespace Sep2;

/// <summary>
/// Reads local times by the offsets of instants alone. The platform's own tests for skipped, repeated and summer times
/// are wrong for Ireland and Morocco, whose data counts the season with the lower offset as the shifted one.
/// </summary>
internal static class WallClock
{
    /// <summary>When the zone's clocks show a time. The two differ only in an hour that is repeated.</summary>
    /// <returns>Null for a time that the clocks skip.</returns>
    public static (DateTimeOffset First, DateTimeOffset Last)? PassesOf(DateTime wall, TimeZoneInfo zone)
    {
        // No zone changes its clocks twice within two days.
        var roughly = new DateTimeOffset(wall.Ticks, TimeSpan.Zero);
        var before = new DateTimeOffset(wall.Ticks, zone.GetUtcOffset(roughly.AddDays(-1)));
        var after = new DateTimeOffset(wall.Ticks, zone.GetUtcOffset(roughly.AddDays(1)));
        bool IsShown(DateTimeOffset time) => zone.GetUtcOffset(time) == time.Offset;
        return (IsShown(before), IsShown(after)) switch
        {
            (true, true) => (before, after),
            (true, false) => (before, before),
            (false, true) => (after, after),
            (false, false) => null,
        };
    }

    /// <summary>Whether the clocks are ahead of their winter time. In a repeated hour, that is the first pass.</summary>
    public static bool IsSummer(DateTimeOffset time, TimeZoneInfo zone)
    {
        var local = TimeZoneInfo.ConvertTime(time, zone);
        if (PassesOf(local.DateTime, zone) is var (first, last) && first != last)
        {
            return time == first;
        }

        // Winter is in January or in July, by the hemisphere.
        var january = new DateTimeOffset(local.Year, 1, 15, 0, 0, 0, TimeSpan.Zero);
        return local.Offset > zone.GetUtcOffset(january) || local.Offset > zone.GetUtcOffset(january.AddMonths(6));
    }
}

namespace Sep2.Fleet;

/// <summary>Reads all nodes' readings and delivery reports from the activity log, away from the path of a post.</summary>
public sealed class ArrivalReader(IActivityLog log)
{
    private const int MostAtOnce = 200_000;
    private const int ReportsPerRead = 5000;

    /// <summary>Where the next read begins.</summary>
    internal JudgingMark Position { get; set; } = new(default, default);

    internal async Task GoToEndAsync()
    {
        var end = await log.FindEndAsync();
        Position = new(end, end);
    }

    /// <param name="withReports">False passes over the reports.</param>
    /// <exception cref="ExpiredCursorException">Some of what came after the position has expired.</exception>
    internal async Task<Arrivals> ReadAsync(bool withReports)
    {
        var arrivals = new Arrivals();
        var (readings, reports) = (Position.Readings, Position.Reports);
        var hasMore = true;
        while (hasMore && arrivals.Count < MostAtOnce)
        {
            var page = await log.ReadSummariesAsync(readings);
            foreach (var found in page.Summaries.SelectMany(summary => summary.Readings))
            {
                if (GoodReadings.IsWanted(found.Series))
                {
                    arrivals.Add(found);
                }
            }

            (readings, hasMore) = (page.Next, page.HasMore);
        }

        arrivals.HasMore = hasMore;
        hasMore = withReports;
        while (hasMore && arrivals.Count < 2 * MostAtOnce)
        {
            var page = await log.ReadAsync(
                new(reports, ReportsPerRead) { WithReadings = false, Matches = IsOnStoredControl }
            );
            foreach (var item in page.Items)
            {
                arrivals.Add((DeliveryReport)item.Record!);
            }

            (reports, hasMore) = (page.Next, page.HasMore);
        }

        arrivals.HasMore |= hasMore;
        Position = new(readings, withReports ? reports : readings);
        return arrivals;
    }

    private static bool IsOnStoredControl(ActivityItem item) => item.Record is DeliveryReport { Segment: null };
}

namespace Sep2.Fleet;

/// <summary>What was measured while segments of one series applied, noted while the raw readings were still there.</summary>
/// <param name="LastEnd">In Unix seconds. Every segment that ended by then has been measured.</param>
/// <param name="Segments">Without those that have no reading.</param>
[StoredAs("seriesMeasurements")]
internal sealed record SeriesMeasurements(Key Series, long LastEnd, ImmutableArray<SegmentMeasurement> Segments)
    : ArchivedRecord
{
    private const int Page = 100;

    public override string Path() => $"{FolderOf(Series)}{SeriesHistory.PositionOf(LastEnd)}";

    internal static string FolderOf(Key series) => $"series-measured/{series}/";

    /// <summary>The time up to which the series has been measured.</summary>
    internal static async Task<DateTimeOffset> MeasuredUntilAsync(IFleetStore store, Key series) =>
        await store.ReadArchiveAsync(new(FolderOf(series)) { Descending = true, Limit = 1 })
            is [SeriesMeasurements last]
            ? DateTimeOffset.FromUnixTimeSeconds(last.LastEnd)
            : DateTimeOffset.UnixEpoch;

    /// <summary>What is noted of these segments of one series, by their keys.</summary>
    internal static async Task<Dictionary<Key, Measured>> OfAsync(IFleetStore store, Key series, List<Control> segments)
    {
        var measured = new Dictionary<Key, Measured>();
        if (segments.Count == 0)
        {
            return measured;
        }

        var ends = segments.ConvertAll(segment => segment.Effective().End.ToUnixTimeSeconds());
        var query = new ArchiveQuery(FolderOf(series))
        {
            After = SeriesHistory.PositionOf(ends.Min() - 1),
            Limit = Page,
        };
        var lastEnd = ends.Max();
        while (await store.ReadArchiveAsync(query) is [.., SeriesMeasurements last] rows)
        {
            foreach (var segment in rows.Cast<SeriesMeasurements>().SelectMany(row => row.Segments))
            {
                measured[segment.Segment] = segment.Measured;
            }

            if (last.LastEnd >= lastEnd)
            {
                break;
            }

            query = query with { After = SeriesHistory.PositionOf(last.LastEnd) };
        }

        return measured;
    }
}

/// <param name="Segment">The key of the control that the segment is shown as.</param>
internal sealed record SegmentMeasurement(Key Segment, Measured Measured);

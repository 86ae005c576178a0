namespace Sep2.Fleet;

/// <summary>Lists shares as controls, by device, series and time. They stay listed as long as ended controls do.</summary>
public sealed class ShareQueries(
    DeviceIndex deviceIndex,
    SeriesIndex seriesIndex,
    SeriesQueries series,
    RetentionPolicy retention
)
{
    /// <summary>The first shares after a position that the filter takes.</summary>
    public async Task<List<Control>> ListAsync(ShareFilter filter, SharePosition? after, int count, DateTimeOffset now)
    {
        var found = new List<Control>();
        foreach (var (entry, key) in SeriesFrom(filter, after))
        {
            var last = after?.Device == entry.Device.Id && after.Segment.Series == key ? after.Segment : default;
            bool IsWanted(Control share) =>
                OrderOf(share).CompareTo((last.Start, last.Added)) > 0 && filter.Takes(share);

            var window = Interval.Always.From(
                Times.Max(now - retention.InMemory, DateTimeOffset.FromUnixTimeSeconds(last.Start))
            );
            var shares = InMemory(key, window).Where(IsWanted).ToList();
            if (filter.WithPast)
            {
                shares.AddRange(await series.ArchivedAsync(key, window).Where(IsWanted).Take(count).ToListAsync());
            }

            found.AddRange(shares.DistinctBy(share => share.Key).OrderBy(OrderOf).Take(count - found.Count));
            if (found.Count == count)
            {
                break;
            }
        }

        return found;
    }

    /// <summary>The shares that the filter takes, without those that have been archived.</summary>
    public IEnumerable<Control> Current(ShareFilter filter) =>
        SeriesFrom(filter, null)
            .SelectMany(found => InMemory(found.Series, Interval.Always).Where(filter.Takes).OrderBy(OrderOf));

    public int CountRunning(Scope scope, DateTimeOffset now) =>
        seriesIndex
            .Groups.Where(group => scope.IncludesGroup(group))
            .SelectMany(group => seriesIndex.WithSharesIn(group).Select(entry => entry.SeriesOf(group)))
            .OfType<OrderSeries>()
            .Where(shares => shares.End > now.ToUnixTimeSeconds())
            .Count(shares => shares.StandingSegments().Exists(share => !share.IsGap && share.Interval.Contains(now)));

    private static (long Start, long Added) OrderOf(Control share) =>
        (share.Interval.Start.ToUnixTimeSeconds(), share.Created.Sequence);

    private IEnumerable<Control> InMemory(Key key, Interval window) =>
        series.InMemory(key, window).UnionBy(series.Unapplied(key), share => share.Key);

    private IEnumerable<(DeviceEntry Entry, Key Series)> SeriesFrom(ShareFilter filter, SharePosition? after)
    {
        var entries = filter.Device is { } only
            ? new[] { deviceIndex.Find(only, filter.Scope) }.OfType<DeviceEntry>()
            : seriesIndex
                .Devices.Where(entry => filter.Scope.Includes(entry.Device))
                .Distinct()
                .OrderBy(entry => entry.Device.Id.ToString(), StringComparer.Ordinal);
        foreach (var entry in entries)
        {
            var place = after is null ? 1 : string.CompareOrdinal(entry.Device.Id.ToString(), after.Device.ToString());
            var keys = entry
                .Series.Where(shares => shares.Group is { } group && (filter.Group ?? group.Id) == group.Id)
                .Select(shares => shares.SeriesKey());
            foreach (
                var key in place < 0
                    ? []
                    : keys.Where(key => place > 0 || key >= after!.Segment.Series).Order().ToList()
            )
            {
                yield return (entry, key);
            }
        }
    }
}

/// <param name="WithPast">False spares the store, where no share that is over can be taken.</param>
public sealed record ShareFilter(
    Scope Scope,
    Id<Group>? Group,
    Id<Device>? Device,
    bool WithPast,
    Func<Control, bool> Takes
);

/// <summary>The place of one share in the list.</summary>
public sealed record SharePosition(Id<Device> Device, SegmentName Segment)
{
    /// <returns>Null for a stored control.</returns>
    public static SharePosition? Of(Control control) =>
        control.Segment is { } name ? new(control.Device!.Id, name) : null;

    /// <returns>Null for any other text.</returns>
    public static SharePosition? Parse(string text) =>
        text.Split('/', 2) is [var name, var device]
        && SegmentName.Parse(name) is { Start: var start } segment
        && start < Sep2.Fleet.Segment.Never
            ? new(Id<Device>.Unchecked(device), segment)
            : null;

    public override string ToString() => $"{Segment.ToId()}/{Device}";
}

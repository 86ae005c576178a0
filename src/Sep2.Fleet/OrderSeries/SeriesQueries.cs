namespace Sep2.Fleet;

/// <summary>The segments of series as controls, whether they are still in memory or only on disk.</summary>
public sealed class SeriesQueries(
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    IFleetStore store
)
{
    private const int Page = 100;

    /// <summary>The segments of one series that stand or have applied within the window, in order of time.</summary>
    public async Task<List<Control>> WithinAsync(Key series, Interval window, int limit = int.MaxValue)
    {
        // Memory is looked at first, so that a segment which is archived meanwhile is not missed.
        var held = InMemory(series, window).Take(limit).ToList();
        var past = await ArchivedAsync(series, window).Take(limit).ToListAsync();
        return
        [
            .. past.UnionBy(held, control => control.Key)
                .OrderBy(control => (control.Interval.Start, control.Created.Sequence))
                .Take(limit),
        ];
    }

    /// <summary>The segments that are in memory, which include all that have not ended.</summary>
    public IEnumerable<Control> InMemory(Key series, Interval window) =>
        Find(series) is var (entry, found) ? seriesIndex.SegmentsOf(entry, found, window) : [];

    /// <summary>The segments in memory that were withdrawn before they applied. Only the latest few are kept.</summary>
    public IEnumerable<Control> Unapplied(Key series)
    {
        if (Find(series) is not var (entry, found))
        {
            return [];
        }

        return found
            .WithdrawnSegments()
            .Where(segment => !segment.IsGap && !segment.HasAppliedBy(Segment.Never))
            .Select(SegmentControls.Of(entry.Device, found, scheduleIndex).From);
    }

    /// <summary>The keys of the series that a device has or may have had.</summary>
    public IEnumerable<Key> KeysOf(DeviceEntry entry) =>
        programIndex
            .Of(entry)
            .EverAssigned.Select(group => OrderSeries.KeyOf(entry.Key, group.Key))
            .Append(OrderSeries.KeyOf(entry.Key, null))
            .Union(entry.Series.Select(series => series.SeriesKey()));

    /// <summary>A schedule by its key, whether it is in memory or only on disk.</summary>
    public async Task<Schedule?> ScheduleAsync(Key? key)
    {
        if (key is not { } known)
        {
            return null;
        }

        return scheduleIndex.Find(known)
            ?? (await store.FindPastAsync(PastSchedule.NameOf(known)) as PastSchedule)?.Schedule;
    }

    /// <returns>Null if there is no such segment, or it was withdrawn before it applied and has been forgotten.</returns>
    public async Task<Control?> FindAsync(SegmentName name)
    {
        if (name.Start >= Segment.Never)
        {
            return null;
        }

        var start = DateTimeOffset.FromUnixTimeSeconds(name.Start);
        var first = new Interval(start, start.AddSeconds(1));
        return InMemory(name.Series, first)
            .Concat(Unapplied(name.Series))
            .FirstOrDefault(control => control.Segment == name)
            ?? await ArchivedAsync(name.Series, first).FirstOrDefaultAsync(control => control.Segment == name);
    }

    /// <summary>The archived segments of one series within the window.</summary>
    public async IAsyncEnumerable<Control> ArchivedAsync(Key series, Interval window)
    {
        var folder = SeriesHistory.FolderOf(series);
        var after = SeriesHistory.PositionOf(window.Start.ToUnixTimeSeconds());

        // A share that had to stay in memory is in several rows.
        var seen = new HashSet<(long Start, long Added)>();
        for (
            var limit = 2;
            await store.ReadArchiveAsync(new(folder) { After = after, Limit = limit }) is [.., var last] rows;
            limit = Page
        )
        {
            foreach (var row in rows.Cast<SeriesHistory>())
            {
                var segments = row.Unpack();
                if (segments[0].Interval.Start >= window.End)
                {
                    yield break;
                }

                var within = segments.FindAll(segment =>
                    segment.Overlaps(window) && seen.Add((segment.Start, segment.Added.Sequence))
                );
                foreach (var control in await ControlsOfAsync(row, within))
                {
                    yield return control;
                }
            }

            after = last.Path()[folder.Length..];
        }
    }

    /// <summary>Every series that there is or was, with its device and its group.</summary>
    public async IAsyncEnumerable<(Key Series, Reference<Device> Device, Reference<Group>? Group)> AllAsync()
    {
        var seen = new HashSet<Key>();
        foreach (
            var entry in seriesIndex
                .Devices.Distinct()
                .OrderBy(entry => entry.Device.Id.ToString(), StringComparer.Ordinal)
        )
        {
            foreach (var series in entry.Series.Where(series => seen.Add(series.SeriesKey())))
            {
                yield return (series.SeriesKey(), new(entry.Key, entry.Device.Id), series.Group);
            }
        }

        await foreach (var row in FirstRowsAsync().Where(row => !seen.Contains(row.SeriesKey())))
        {
            yield return (row.SeriesKey(), row.Device, row.Group);
        }
    }

    /// <summary>The oldest row of each series in the archive.</summary>
    internal async IAsyncEnumerable<SeriesHistory> FirstRowsAsync()
    {
        // A tilde sorts after every row of one series.
        for (
            string? after = null;
            await store.ReadArchiveAsync(new(SeriesHistory.Folder) { After = after, Limit = 1 }) is [SeriesHistory row];
            after = $"{row.SeriesKey()}/~"
        )
        {
            yield return row;
        }
    }

    private (DeviceEntry Entry, OrderSeries Series)? Find(Key key)
    {
        var entry = seriesIndex.DeviceOf(key);
        return entry?.Series.FirstOrDefault(series => series.SeriesKey() == key) is { } found ? (entry, found) : null;
    }

    private async Task<List<Control>> ControlsOfAsync(SeriesHistory row, List<Segment> segments)
    {
        var schedules = new Dictionary<Key, Schedule?>();
        foreach (var key in row.Group is null ? [] : segments.Select(segment => new Key(segment.Source)).Distinct())
        {
            schedules[key] = await ScheduleAsync(key);
        }

        var controls = new SegmentControls(row.SeriesKey(), row.Device, row.Group, row.Publishers, key =>
            key is { } known ? schedules[known] : null
        );
        return segments.ConvertAll(controls.From);
    }
}

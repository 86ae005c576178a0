using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Which devices have a series. The series themselves are on each <see cref="DeviceEntry"/>.</summary>
public sealed class SeriesIndex(DeviceIndex deviceIndex, ScheduleIndex scheduleIndex) : IIndex
{
    private readonly ConcurrentDictionary<Key, DeviceEntry> _bySeries = new();
    private readonly ConcurrentDictionary<Key, ConcurrentDictionary<DeviceEntry, bool>> _byGroup = new();
    private bool _isLoaded;

    /// <summary>The devices that have a series, in no order. A device comes once for each of its series.</summary>
    public IEnumerable<DeviceEntry> Devices => _bySeries.Select(pair => pair.Value);

    /// <summary>The groups in which some device has shares.</summary>
    internal IEnumerable<Key> Groups => _byGroup.Where(group => !group.Value.IsEmpty).Select(group => group.Key);

    public DeviceEntry? DeviceOf(Key series) => _bySeries.GetValueOrDefault(series);

    /// <summary>The devices that have shares in the group, or have had them lately. They are in no order.</summary>
    public IEnumerable<DeviceEntry> WithSharesIn(Key group) =>
        _byGroup.GetValueOrDefault(group)?.Select(pair => pair.Key) ?? [];

    /// <summary>The segments of the device's series that stand or have lately applied within the window, as controls.</summary>
    public IEnumerable<Control> SegmentsOf(DeviceEntry entry, Interval window) =>
        entry.Series.SelectMany(series => SegmentsOf(entry, series, window));

    /// <inheritdoc cref="SegmentsOf(DeviceEntry, Interval)"/>
    public IEnumerable<Control> SegmentsOf(DeviceEntry entry, OrderSeries series, Interval window) =>
        series.SegmentsWithin(window).Select(SegmentControls.Of(entry.Device, series, scheduleIndex).From);

    /// <summary>The schedules that a share in memory carries out.</summary>
    internal IEnumerable<Key> SchedulesInUse() => Groups.SelectMany(SchedulesInUse);

    /// <summary>The schedules that a share of this group carries out.</summary>
    internal IEnumerable<Key> SchedulesInUse(Key group) =>
        WithSharesIn(group)
            .Select(entry => entry.SeriesOf(group))
            .OfType<OrderSeries>()
            .SelectMany(series => series.SegmentsWithin(Interval.Always).Concat(series.WithdrawnSegments()))
            .Select(segment => new Key(segment.Source));

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case OrderSeries series when deviceIndex.Find(series.Device) is { } entry:
                    Apply(entry, series, deleted);
                    break;
                case Device device when deleted:
                    Forget(device);
                    break;
            }
        }

        if (!_isLoaded)
        {
            _isLoaded = true;

            // The run before may have served what stands, and have been killed before it could note that.
            foreach (var series in Devices.SelectMany(entry => entry.Series))
            {
                series.FetchMark!.Set();
            }
        }
    }

    private void Apply(DeviceEntry entry, OrderSeries series, bool deleted)
    {
        var isNew = entry.SeriesOf(series.Group?.Key) is null;
        entry.Apply(series, deleted);
        if (deleted)
        {
            Remove(entry, series);
        }
        else if (isNew)
        {
            Add(entry, series);
        }
    }

    /// <summary>Forgets the series of a device that has been deleted.</summary>
    private void Forget(Device device)
    {
        var entry = Groups
            .Select(group => (Key?)group)
            .Prepend(null)
            .Select(group => DeviceOf(OrderSeries.KeyOf(device.Key, group)))
            .FirstOrDefault(found => found is not null);
        foreach (var series in entry?.Series ?? [])
        {
            Remove(entry!, series);
        }
    }

    private void Add(DeviceEntry entry, OrderSeries series)
    {
        _bySeries[series.SeriesKey()] = entry;
        if (series.Group is { } group)
        {
            _byGroup.GetOrAdd(group.Key, _ => new())[entry] = true;
        }
    }

    private void Remove(DeviceEntry entry, OrderSeries series)
    {
        _bySeries.TryRemove(series.SeriesKey(), out _);
        if (series.Group is { } group)
        {
            _byGroup.GetValueOrDefault(group.Key)?.TryRemove(entry, out _);
        }
    }
}

using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Which devices have a series. The series themselves are on each <see cref="DeviceEntry"/>. Only the feed writes here.</summary>
public sealed class SeriesIndex
{
    private readonly ConcurrentDictionary<Key, DeviceEntry> _bySeries = new();
    private readonly ConcurrentDictionary<Key, ConcurrentDictionary<DeviceEntry, bool>> _byGroup = new();

    /// <summary>In no order. A device comes once for each of its series.</summary>
    public IEnumerable<DeviceEntry> Devices => _bySeries.Select(pair => pair.Value);

    /// <summary>The groups in which some device has shares.</summary>
    internal IEnumerable<Key> Groups => _byGroup.Where(group => !group.Value.IsEmpty).Select(group => group.Key);

    public DeviceEntry? DeviceOf(Key series) => _bySeries.GetValueOrDefault(series);

    /// <summary>The devices that have shares in the group, or have had them lately. They are in no order.</summary>
    public IEnumerable<DeviceEntry> WithSharesIn(Key group) =>
        _byGroup.GetValueOrDefault(group)?.Select(pair => pair.Key) ?? [];

    /// <summary>The schedules that a share in memory carries out.</summary>
    internal IEnumerable<Key> SchedulesInUse() => Groups.SelectMany(SchedulesInUse);

    /// <summary>The same for one group.</summary>
    internal IEnumerable<Key> SchedulesInUse(Key group) =>
        WithSharesIn(group)
            .Select(entry => entry.SeriesOf(group))
            .OfType<OrderSeries>()
            .SelectMany(series => series.SegmentsWithin(Interval.Always).Concat(series.WithdrawnSegments()))
            .Select(segment => new Key(segment.Source));

    internal void Apply(DeviceEntry entry, OrderSeries series, bool deleted)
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
    internal void Remove(DeviceEntry? entry)
    {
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

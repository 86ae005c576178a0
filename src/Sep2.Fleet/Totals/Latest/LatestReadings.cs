using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>
/// The present value of each quantity. Those that totals draw on are kept for every device, from all nodes and across
/// restarts. The others are kept for the devices that have been asked about.
/// </summary>
public sealed class LatestReadings : IIndex
{
    /// <summary>A reading from further ahead than this comes from a wrong clock, and would hide every right one until then.</summary>
    public static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(60);

    private readonly ConcurrentDictionary<Key, RecentReadings> _summed = new();
    private readonly ConcurrentDictionary<Key, RecentReadings> _others = new();
    private readonly IFleetStore _store;
    private readonly TimeProvider _clock;
    private long _followedSince = long.MaxValue;
    private long _loads;

    public LatestReadings(IFleetStore store, TelemetryFeed telemetry, TimeProvider clock)
    {
        _store = store;
        _clock = clock;
        telemetry.Stored += change => Take(change.Readings, change.Time);
    }

    /// <summary>Raised for a device whose present values may have changed. Handlers neither block nor throw.</summary>
    public event Action<Key>? Changed;

    /// <summary>Counts each change to what a device adds to a total.</summary>
    internal ChangeCounters Changes { get; } = new();

    /// <summary>A device that was created after this commit has no readings but those that have passed through here.</summary>
    internal long FollowedSince
    {
        get => Volatile.Read(ref _followedSince);
        set => Volatile.Write(ref _followedSince, value);
    }

    /// <summary>How many devices have been loaded from the store.</summary>
    internal long Loads => Volatile.Read(ref _loads);

    internal IEnumerable<Key> Devices => _summed.Select(pair => pair.Key);

    /// <summary>The DER's total, or the site's where that is all there is, as in <see cref="ReadingQueries"/>.</summary>
    internal async ValueTask<Reading?> OfAsync(DeviceEntry entry, Quantity quantity)
    {
        if (TelemetrySummary.Includes(new(quantity)))
        {
            await LoadAsync(entry);
            return InMemory(entry.Key, quantity);
        }

        var recent = _others.GetOrAdd(entry.Key, _ => new());
        if (!recent.IsLoaded)
        {
            await LoadAsync(entry.Key, recent, IsOther);
        }

        return recent.Present(quantity)?.ToReading();
    }

    /// <summary>The present value of a quantity that totals draw on, from memory alone.</summary>
    internal Reading? InMemory(Key device, Quantity quantity) => Find(device)?.Present(quantity)?.ToReading();

    internal RecentReadings? Find(Key device) => _summed.GetValueOrDefault(device);

    internal RecentReadings Of(Key device) => _summed.GetOrAdd(device, _ => new());

    internal bool IsLoaded(DeviceEntry entry) =>
        entry.Device.Created.Sequence > FollowedSince || Find(entry.Key) is { IsLoaded: true };

    /// <summary>Reads the store only for a device that is older than the first <see cref="Checkpoint"/>, and only once.</summary>
    internal async Task LoadAsync(DeviceEntry entry)
    {
        if (!IsLoaded(entry))
        {
            await LoadAsync(entry.Key, Of(entry.Key), TelemetrySummary.Includes);
            Interlocked.Increment(ref _loads);
            Changes.Count(entry.Key);
        }
    }

    /// <returns>Whether a present value was replaced by another for the same time.</returns>
    internal bool Take(IReadOnlyList<DeviceReading> readings, DateTimeOffset arrival)
    {
        Key? changed = null;
        var isReplaced = false;
        foreach (var (device, series, reading) in readings)
        {
            var recent = TelemetrySummary.Includes(series) ? Of(device) : null;
            if (recent is null && !(IsOther(series) && _others.TryGetValue(device, out recent)))
            {
                continue;
            }

            // A device's readings come together, and are announced together.
            if (changed != device)
            {
                Announce(changed);
                changed = device;
            }

            isReplaced |= recent.Add(series, Sample.Of(reading), arrival);
        }

        Announce(changed);
        return isReplaced;
    }

    /// <summary>Another node has stored readings of the device, so the next question about other quantities goes to the store.</summary>
    internal void ForgetOtherQuantities(Key device)
    {
        if (_others.TryRemove(device, out _))
        {
            Changed?.Invoke(device);
        }
    }

    internal void Forget(Key device)
    {
        _summed.TryRemove(device, out _);
        _others.TryRemove(device, out _);
    }

    /// <summary>Readings may have been missed, so every device is loaded again.</summary>
    internal void ForgetAll()
    {
        FollowedSince = long.MaxValue;
        _others.Clear();
        foreach (var (_, recent) in _summed)
        {
            recent.Clear();
        }

        Changes.CountAll();
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (device, _) in commit.WritesOf<Device>().Where(write => write.Deleted))
        {
            Forget(device.Key);
        }
    }

    private static bool IsOther(Series series) => ReadingQueries.IsTotal(series) && !TelemetrySummary.Includes(series);

    private void Announce(Key? changed)
    {
        if (changed is { } device)
        {
            Changes.Count(device);
            Changed?.Invoke(device);
        }
    }

    private async Task LoadAsync(Key device, RecentReadings recent, Func<Series, bool> isWanted)
    {
        var now = _clock.GetUtcNow();
        var stored = (await _store.ReadLatestAsync(device)).Where(found => isWanted(found.Series)).ToList();
        foreach (var (_, series, _) in stored.FindAll(found => found.Reading.Time > now + ClockTolerance))
        {
            var earlier = await _store.ReadSeriesAsync(
                device,
                series,
                new(now - GroupTotals.CarriedFor, now + ClockTolerance),
                int.MaxValue
            );
            stored.AddRange(earlier.TakeLast(2).Select(reading => new DeviceReading(device, series, reading)));
        }

        recent.Load(stored, now);
    }
}

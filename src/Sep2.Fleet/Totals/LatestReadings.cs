using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>The present value of each quantity, for the devices that have been asked about. After the first time it never touches the store.</summary>
public sealed class LatestReadings : IIndex
{
    /// <summary>A reading from further ahead than this comes from a wrong clock, and would hide every right one until then.</summary>
    public static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(60);

    private readonly ConcurrentDictionary<Key, DeviceLatest> _devices = new();

    private readonly IFleetStore _store;
    private readonly TimeProvider _clock;

    public LatestReadings(IFleetStore store, TelemetryFeed telemetry, TimeProvider clock)
    {
        _store = store;
        _clock = clock;
        telemetry.Stored += Take;
    }

    /// <summary>Raised when a device that has been asked about has a new reading. Handlers neither block nor throw.</summary>
    public event Action? Changed;

    /// <summary>The DER's total, or the site's where that is all there is, as in <see cref="ReadingQueries"/>.</summary>
    public async ValueTask<Reading?> OfAsync(Key device, Quantity quantity)
    {
        if (!IsLoaded(device))
        {
            await LoadAsync(device);
        }

        return InMemory(device, quantity);
    }

    /// <summary>The present value from memory alone. Until the device is loaded, only readings that came after the first question count.</summary>
    internal Reading? InMemory(Key device, Quantity quantity) =>
        _devices.GetOrAdd(device, _ => new()).Present(quantity);

    internal bool IsLoaded(Key device) => _devices.TryGetValue(device, out var recent) && recent.IsLoaded;

    internal async Task LoadAsync(Key device)
    {
        var recent = _devices.GetOrAdd(device, _ => new());
        var now = _clock.GetUtcNow();
        foreach (var (_, series, reading) in await _store.ReadLatestAsync(device))
        {
            var readings =
                reading.Time <= now + ClockTolerance
                    ? [reading]
                    : await _store.ReadSeriesAsync(
                        device,
                        series,
                        new(now - GroupTotals.CarriedFor, now + ClockTolerance),
                        int.MaxValue
                    );
            foreach (var earlier in readings)
            {
                recent.Add(series, earlier);
            }
        }

        recent.IsLoaded = true;
    }

    private void Take(Change change)
    {
        var limit = _clock.GetUtcNow() + ClockTolerance;
        var isChanged = false;
        foreach (var (device, series, reading) in change.Readings)
        {
            if (reading.Time <= limit && _devices.TryGetValue(device, out var recent))
            {
                recent.Add(series, reading);
                isChanged = true;
            }
        }

        if (isChanged)
        {
            Changed?.Invoke();
        }
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (device, _) in commit.WritesOf<Device>().Where(write => write.Deleted))
        {
            _devices.TryRemove(device.Key, out _);
        }
    }

    private sealed class DeviceLatest
    {
        private readonly Dictionary<Series, (Reading Last, Reading? Before)> _series = [];

        public bool IsLoaded { get; set; }

        public void Add(Series series, Reading reading)
        {
            if (!ReadingQueries.Matches(new(series.Quantity), series))
            {
                return;
            }

            lock (_series)
            {
                if (!_series.TryGetValue(series, out var held))
                {
                    _series[series] = (reading, null);
                }
                else if (reading.Time > held.Last.Time)
                {
                    _series[series] = (reading, held.Last);
                }
                else if (reading.Time == held.Last.Time)
                {
                    _series[series] = (reading, held.Before);
                }
            }
        }

        public Reading? Present(Quantity quantity)
        {
            lock (_series)
            {
                var all = _series
                    .Where(item => item.Key.Quantity == quantity)
                    .OrderBy(item =>
                        (
                            item.Key.Point,
                            quantity.IsMeteredEnergy() ? item.Key.Direction : default,
                            item.Key.Accumulation
                        )
                    )
                    .ThenByDescending(item => item.Value.Last.Time)
                    .ThenBy(item => (item.Key.Statistic, item.Key.Direction))
                    .ToList();
                if (all is not [var (series, (last, before)), ..])
                {
                    return null;
                }

                var opposite = series with
                {
                    Direction = series.Direction == Direction.Export ? Direction.Import : Direction.Export,
                };
                if (
                    series.Direction == Direction.Net
                    || quantity.IsMeteredEnergy()
                    || !_series.TryGetValue(opposite, out var other)
                )
                {
                    return last;
                }

                // The two registers of a pair may come in two requests. In between, the pair before is the last whole one.
                var paired = other.Last.Time == last.Time ? last : before;
                return paired is { } own && own.Time == other.Last.Time
                    ? ReadingQueries.Net([(series.Direction, own), (opposite.Direction, other.Last)])
                    : last;
            }
        }
    }
}

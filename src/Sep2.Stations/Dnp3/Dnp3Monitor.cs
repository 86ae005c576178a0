using Microsoft.Extensions.Logging;
using Sep2.Dnp3;

namespace Sep2.Stations;

/// <summary>Brings an outstation's values up to date, and makes an event of each that has left its deadband or changed its flags.</summary>
internal sealed class Dnp3Monitor(
    Plant plant,
    Dnp3StationOptions options,
    Outstation outstation,
    TimeProvider clock,
    ILogger log
)
{
    private readonly Lock _lock = new();

    // The value of each point's last event. It is null before the first look, whose values are no events.
    private PointValue[]? _told;
    private long _looksBegun;
    private long _newestApplied;
    private bool _isFailing;

    public async Task RefreshAsync()
    {
        var look = Interlocked.Increment(ref _looksBegun);
        var (readings, ratedW) = await ReadAsync();
        var now = clock.GetUtcNow();
        PointValue[] values = [.. options.Points.Zip(readings, (point, reading) => ValueOf(point, reading, now))];
        lock (_lock)
        {
            // A look that began later has seen newer values.
            if (look < _newestApplied)
            {
                return;
            }

            _newestApplied = look;
            _told ??= values;
            List<PointValue> changes = [];
            foreach (var (index, value) in values.Index())
            {
                var told = _told[index];
                if (told.Quality != value.Quality || HasMoved(options.Points[index], told.Value, value.Value, ratedW))
                {
                    _told[index] = value;
                    changes.Add(value);
                }
            }

            outstation.Update(values, [.. changes]);
        }
    }

    private static PointValue ValueOf(Dnp3Point point, PointReading reading, DateTimeOffset now)
    {
        var (type, index) = point.Address;
        if (reading.Quality == Quality.Bad || (type == PointType.Counter && reading.OnWire < 0))
        {
            return new(type, index, 0, PointQuality.Offline, now);
        }

        var value = point.IsBinary ? Convert.ToDouble(reading.OnWire != 0) : reading.OnWire;
        return reading.Quality switch
        {
            Quality.Good => new(type, index, value, PointQuality.Online, reading.Time),
            Quality.Estimated => new(type, index, value, PointQuality.Online | PointQuality.RemoteForced, reading.Time),

            // The news is that the reading has gone stale, which it did after its own time.
            _ => new(type, index, value, PointQuality.CommLost, now),
        };
    }

    private bool HasMoved(Dnp3Point point, double before, double now, double ratedW) =>
        point.IsBinary ? now != before : point.HasMoved(before, now, options.DeadbandPct, ratedW);

    // A member's value may have to come from the store. While that fails, masters keep their connections for commands.
    private async Task<(PointReading[] Readings, double RatedW)> ReadAsync()
    {
        var now = clock.GetUtcNow();
        try
        {
            var read = await PointReadings.ReadAsync(plant, options.Points, now);
            _isFailing = false;
            return read;
        }
        catch (Exception failure)
        {
            if (!Interlocked.Exchange(ref _isFailing, true))
            {
                log.ValuesOffline(failure, options.Name);
            }

            return ([.. options.Points.Select(_ => new PointReading(0, Quality.Bad, now))], 0);
        }
    }
}

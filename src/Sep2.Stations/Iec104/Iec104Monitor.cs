using Sep2.Iec104;
using FleetQuality = Sep2.Fleet.Quality;
using Quality = Sep2.Iec104.Quality;

namespace Sep2.Stations;

/// <summary>The monitored points, and what one master or redundancy group last heard of each.</summary>
/// <param name="keep">Takes the changes that an answer finds, for a group, since the answer may be lost with its connection.</param>
internal sealed class Iec104Monitor(
    Plant plant,
    Iec104StationOptions options,
    List<Iec104Point> points,
    TimeProvider clock,
    Func<PointValue[], bool>? keep = null
)
{
    private readonly PointValue?[] _told = new PointValue?[points.Count];
    private int _answers;

    /// <summary>For an interrogation or a read.</summary>
    public async Task<PointValue[]> AnswerAsync(ObjectAddress? only = null)
    {
        var (values, rated) = await ReadAsync();
        lock (_told)
        {
            if (keep is not null)
            {
                SendChanges(values, rated, keep);
            }

            _answers++;
            foreach (
                var (index, value) in values.Index().Where(item => (only ?? item.Item.Address) == item.Item.Address)
            )
            {
                _told[index] = value;
            }
        }

        return Array.FindAll(values, value => (only ?? value.Address) == value.Address);
    }

    /// <summary>Offers the values that have left their deadband or changed their quality.</summary>
    /// <param name="send">Says whether it has taken them.</param>
    public async Task ReportAsync(Func<PointValue[], bool> send)
    {
        var answers = Volatile.Read(ref _answers);
        var (values, rated) = await ReadAsync();
        lock (_told)
        {
            // An answer that was given meanwhile may be newer than these values.
            if (answers == _answers)
            {
                SendChanges(values, rated, send);
            }
        }
    }

    private void SendChanges(PointValue[] values, double rated, Func<PointValue[], bool> send)
    {
        var changed = Enumerable
            .Range(0, values.Length)
            .Where(index => HasChanged(points[index], _told[index], values[index], rated))
            .ToList();
        if (changed.Count > 0 && send([.. changed.Select(index => values[index])]))
        {
            changed.ForEach(index => _told[index] = values[index]);
        }
    }

    private bool HasChanged(Iec104Point point, PointValue? told, PointValue value, double rated) =>
        told is { } last
            ? last.Quality != value.Quality || point.HasMoved(last.Value, value.Value, options.DeadbandPct, rated)
            : value.Quality != Quality.Invalid;

    private async Task<(PointValue[] Values, double RatedW)> ReadAsync()
    {
        var (readings, rated) = await PointReadings.ReadAsync(plant, points, clock.GetUtcNow());
        return ([.. points.Zip(readings, ValueOf)], rated);
    }

    private static PointValue ValueOf(Iec104Point point, PointReading reading)
    {
        var quality = reading.Quality switch
        {
            FleetQuality.Good => Quality.Good,
            FleetQuality.Estimated => Quality.Substituted,
            FleetQuality.Questionable => Quality.NotTopical,
            _ => Quality.Invalid,
        };
        return new(TypeId.M_ME_TF_1, point.Address, reading.OnWire, quality, reading.Time);
    }
}

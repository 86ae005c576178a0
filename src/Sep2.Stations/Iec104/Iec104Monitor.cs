using Sep2.Iec104;
using FleetQuality = Sep2.Fleet.Quality;
using Quality = Sep2.Iec104.Quality;

namespace Sep2.Stations;

/// <summary>The monitored points, and what one master or redundancy group last heard of each.</summary>
/// <param name="keep">Takes the changes that an answer finds, for a group, since the answer may be lost with its connection.</param>
internal sealed class Iec104Monitor(
    Plant plant,
    Iec104StationOptions options,
    List<StationPoint> points,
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

    private bool HasChanged(StationPoint point, PointValue? told, PointValue value, double rated)
    {
        if (told is not { } last)
        {
            return value.Quality != Quality.Invalid;
        }

        var (before, now) = (last.Value * point.Scale, value.Value * point.Scale);
        if (point is { ShowsOrder: true, Deadband: null })
        {
            return last.Quality != value.Quality || now != before;
        }

        var deadband = point.Deadband
            ?? options.DeadbandPct
                / 100
                * (point.Device is null && point.Unit is "W" or "var" && rated > 0 ? rated : Math.Abs(before));
        return last.Quality != value.Quality || Math.Abs(now - before) > deadband || (now == 0 && before != 0);
    }

    private async Task<(PointValue[] Values, double RatedW)> ReadAsync()
    {
        var (totals, running, now) = (await plant.TotalsAsync(), plant.Running, clock.GetUtcNow());
        var values = new PointValue[points.Count];
        foreach (var (index, point) in points.Index())
        {
            var reading = point.Device is { } member
                ? await plant.ReadAsync(member, Enum.Parse<Quantity>(point.Value, ignoreCase: true))
                : null;
            var (value, quality) = point.Device is null
                ? TotalOf(point.Value, totals, running)
                : (reading?.Value, reading?.Quality ?? FleetQuality.Bad);
            var known =
                value / point.Scale is { } scaled && float.IsFinite((float)scaled) && quality != FleetQuality.Bad;
            var flags = !known
                ? Quality.Invalid
                : quality switch
                {
                    FleetQuality.Good => Quality.Good,
                    FleetQuality.Estimated => Quality.Substituted,
                    _ => Quality.NotTopical,
                };
            values[index] = new(
                TypeId.M_ME_TF_1,
                point.Address,
                known ? (value!.Value / point.Scale) + 0.0 : 0,
                flags,
                reading?.Time ?? now
            );
        }

        return (values, totals is null ? 0 : Math.Max(totals.MaxW, totals.MaxChargeW));
    }

    private (double?, FleetQuality) TotalOf(string name, Totals? totals, Allotment? running) =>
        totals is null
            ? (null, FleetQuality.Bad)
            : name switch
            {
                "w" => (totals.W.Value, totals.W.Quality),
                "var" => (totals.Var.Value, totals.Var.Quality),
                "maxW" => (totals.MaxW, default),
                "maxChargeW" => (totals.MaxChargeW, default),
                "onlineMaxW" => (totals.OnlineMaxW, default),
                "online" => (totals.Online, default),
                "coveragePct" => (totals.W.CoveragePct, default),
                "allottedW" => ((double?)running?.AllottedW, default),
                "activeTargetW" => ((double?)running?.TargetW, default),
                "activeMaxLimWPct" => ((double?)plant.MaxLimWPctInForce, default),
                _ => ((double)(running?.ShortfallW ?? 0), default),
            };
}

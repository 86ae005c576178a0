namespace Sep2.Stations;

/// <param name="OnWire">The value after scaling. It is 0 where the quality is bad, and then means nothing.</param>
internal readonly record struct PointReading(double OnWire, Quality Quality, DateTimeOffset Time);

/// <summary>What a station's points show now. A point that takes commands shows what is in force.</summary>
internal static class PointReadings
{
    /// <returns>A reading for each point, and the rating that deadbands are a share of.</returns>
    public static async Task<(PointReading[] Readings, double RatedW)> ReadAsync(
        Plant plant,
        IReadOnlyList<StationPoint> points,
        DateTimeOffset now
    )
    {
        var totals = await plant.TotalsAsync();
        var readings = new PointReading[points.Count];
        foreach (var (index, point) in points.Index())
        {
            var (value, quality, time) = point.Device is { } member
                ? await OfMemberAsync(plant, member, point.Value, now)
                : OfGroup(plant, point, totals, now);
            readings[index] =
                value / point.Scale is { } scaled && float.IsFinite((float)scaled) && quality != Quality.Bad
                    ? new(scaled + 0.0, quality, time)
                    : new(0, Quality.Bad, time);
        }

        return (readings, totals is null ? 0 : Math.Max(totals.MaxW, totals.MaxChargeW));
    }

    private static async Task<(double?, Quality, DateTimeOffset)> OfMemberAsync(
        Plant plant,
        Id<Device> member,
        string name,
        DateTimeOffset now
    )
    {
        if (name == "online")
        {
            return (plant.IsOnline(member) is { } isOnline ? Convert.ToDouble(isOnline) : null, Quality.Good, now);
        }

        return await plant.ReadAsync(member, Enum.Parse<Quantity>(name, ignoreCase: true)) is { } reading
            ? (reading.Value, reading.Quality, reading.Time)
            : (null, Quality.Bad, now);
    }

    private static (double?, Quality, DateTimeOffset) OfGroup(
        Plant plant,
        StationPoint point,
        Totals? totals,
        DateTimeOffset now
    ) =>
        (totals, point.Value) switch
        {
            (null, _) => (null, Quality.Bad, now),
            (_, "w") => (totals.W.Value, totals.W.Quality, now),
            (_, "var") => (totals.Var.Value, totals.Var.Quality, now),
            _ => (WithoutQuality(plant, point, totals), Quality.Good, now),
        };

    private static double? WithoutQuality(Plant plant, StationPoint point, Totals totals) =>
        point.Value switch
        {
            "maxW" => totals.MaxW,
            "maxChargeW" => totals.MaxChargeW,
            "onlineMaxW" => totals.OnlineMaxW,
            "online" => totals.Online,
            "coveragePct" => totals.W.CoveragePct,
            "allottedW" => (double?)plant.Running?.AllottedW,
            "shortfallW" => (double)(plant.Running?.ShortfallW ?? 0),
            "activeTargetW" => (double?)plant.InForce(Mode.TargetW),
            "activeMaxLimWPct" => (double?)plant.InForce(Mode.MaxLimWPct),

            // A release has no state, like a push button.
            _ => point.Mode is { } mode ? (double?)plant.InForce(mode) : 0,
        };
}

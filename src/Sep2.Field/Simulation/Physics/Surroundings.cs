namespace Sep2.Field;

/// <summary>The grid's voltage is at <paramref name="VoltagePct"/> of nominal for a while.</summary>
public sealed record Disturbance(double VoltagePct, DateTimeOffset Start, TimeSpan Duration);

/// <summary>The sun and the grid that all plants of a simulation share.</summary>
/// <param name="Latitude">In degrees north.</param>
/// <param name="Longitude">In degrees east.</param>
public sealed record Surroundings(double Latitude, double Longitude)
{
    public IReadOnlyList<Disturbance> Disturbances { get; init; } = [];

    /// <summary>At 40° north, where noon is about this machine's.</summary>
    public static Surroundings Local(TimeProvider clock) => new(40, clock.LocalTimeZone.BaseUtcOffset.TotalHours * 15);

    /// <summary>A battery's usual day, as a share of its rating: it charges around noon and discharges at night.</summary>
    public double StorageShare(DateTimeOffset time) => -0.15 * Math.Cos(HourAngle(time));

    /// <summary>In radians from solar noon.</summary>
    internal double HourAngle(DateTimeOffset time) =>
        double.DegreesToRadians(((time.UtcDateTime.TimeOfDay.TotalHours - 12) * 15) + Longitude);

    /// <summary>The share of its rating that an array gives under a clear sky, if it is tilted by its latitude towards the equator.</summary>
    internal double Sunshine(DateTimeOffset time)
    {
        var declination =
            double.DegreesToRadians(-23.44) * Math.Cos(2 * Math.PI * (time.UtcDateTime.DayOfYear + 10) / 365.25);
        var (latitude, onArray) = (
            double.DegreesToRadians(Latitude),
            Math.Cos(declination) * Math.Cos(HourAngle(time))
        );
        var height = (Math.Sin(latitude) * Math.Sin(declination)) + (Math.Cos(latitude) * onArray);

        // A low sun shines through more air.
        return height <= 0 ? 0 : Math.Clamp(onArray * Math.Pow(0.7, Math.Pow(1 / height, 0.678) - 1), 0, 1);
    }

    internal double VoltagePct(DateTimeOffset time) =>
        Disturbances.Count == 0
            ? 100
            : Disturbances
                .LastOrDefault(known => known.Start <= time && time < known.Start + known.Duration)
                ?.VoltagePct
                ?? 100;
}

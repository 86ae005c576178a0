namespace Sep2.Fleet;

/// <summary>Holds a reading against the others that were taken at the same point and moment.</summary>
internal sealed class ReadingNeighbours
{
    // A device does not read all of its registers at one instant, so only a gross contradiction counts.
    private const double Ratio = 3;
    private const double LeastW = 1000;

    private readonly Dictionary<(Series Series, DateTimeOffset Time), double> _magnitudes;

    public ReadingNeighbours(List<DeviceReading> readings)
    {
        _magnitudes = new(readings.Count);
        foreach (var (_, series, reading) in readings)
        {
            if (IsComparable(series) && reading.UsableValue is { } value)
            {
                _magnitudes[(series, reading.Time)] = Math.Abs(value);
            }
        }
    }

    public Implausibility? FaultOf(Series series, Reading reading)
    {
        if (
            !IsComparable(series)
            || MagnitudeOf(series with { Quantity = Quantity.W }, reading.Time) is not (>= LeastW and var watts)
        )
        {
            return null;
        }

        var magnitude = Math.Abs(reading.Value!.Value);
        var isContradicted = series.Quantity switch
        {
            Quantity.W => IsOutvoted(series, reading.Time, watts),
            Quantity.Va => watts > Ratio * magnitude && !IsOutvoted(series, reading.Time, watts),

            // No power flows without a voltage and a current.
            Quantity.V or Quantity.A => magnitude == 0,
            _ => false,
        };
        return isContradicted ? Implausibility.Contradicted : null;
    }

    private static bool IsComparable(Series series) =>
        series is { Statistic: Statistic.Sample or Statistic.Average, Direction: Direction.Net };

    /// <summary>Whether the real power is far above every bound that its neighbours set, and they set at least two.</summary>
    private bool IsOutvoted(Series series, DateTimeOffset time, double watts)
    {
        double? Of(Quantity quantity, Phase phase) =>
            MagnitudeOf(series with { Quantity = quantity, Phase = phase }, time);

        // A total may be three phases, of which the voltage and the current are those of one.
        ReadOnlySpan<double?> bounds =
        [
            Of(Quantity.Va, series.Phase),
            (series.Phase == Phase.Total ? 3 : 1) * Of(Quantity.V, series.Phase) * Of(Quantity.A, series.Phase),
            series.Phase == Phase.Total
                ? Of(Quantity.W, Phase.A) + Of(Quantity.W, Phase.B) + Of(Quantity.W, Phase.C)
                : null,
        ];

        // A zero is what many devices send for a value that they do not measure. A lone witness may be the wrong one.
        var witnesses = 0;
        foreach (var bound in bounds)
        {
            if (bound > 0)
            {
                if (watts <= Ratio * bound)
                {
                    return false;
                }

                witnesses++;
            }
        }

        return witnesses >= 2;
    }

    private double? MagnitudeOf(Series series, DateTimeOffset time) =>
        _magnitudes.TryGetValue((series, time), out var magnitude) ? magnitude : null;
}

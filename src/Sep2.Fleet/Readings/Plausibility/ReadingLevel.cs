namespace Sep2.Fleet;

/// <summary>Where a series has stood so far.</summary>
/// <param name="Value">The last good value of energy, or the greatest good magnitude of anything else.</param>
/// <param name="Time">That of the newest good reading.</param>
/// <param name="Since">That of the first reading at this level. An earlier one cannot be judged by it.</param>
internal sealed record ReadingLevel(Series Series, double Value, DateTimeOffset Time, DateTimeOffset Since)
{
    // A slipped scale factor is a power of ten.
    private const double VoltageLeap = 5;
    private const double LeastGridV = 50;
    private const double PowerLeap = 90;
    private const double LeastRunningW = 1000;

    // A counter moves in steps, and a device may read it less often than it posts.
    private const double CounterStepWh = 1000;
    private const double CounterDelayHours = 1;

    /// <summary>The level of the readings that have failed since the last good one.</summary>
    public ReadingLevel? Candidate { get; init; }

    /// <summary>For a candidate: how many readings in a row have had it.</summary>
    public int Count { get; init; } = 1;

    /// <summary>Many inverters report a counter of 0 for as long as they sleep.</summary>
    public bool IsAsleep => IsEnergy && Value == 0;

    private bool IsEnergy => Series.Quantity == Quantity.Wh;

    /// <returns>Null for a series whose past says nothing of its next value, or nothing that a rating does not say.</returns>
    public static ReadingLevel? Of(Series series, Reading reading, ReadingLimits limits)
    {
        var value = reading.Value!.Value;
        ReadingLevel At(Series key, double level) => new(key, level, reading.Time, reading.Time);

        return series switch
        {
            { Quantity: Quantity.Wh, Accumulation: not Accumulation.Interval } => At(series, value),
            { Point: MeasuringPoint.Dc } => null,
            { Quantity: Quantity.V } => At(new(Quantity.V, series.Point), value),
            { Quantity: Quantity.W } when !limits.IsTight(series.Point) => At(
                new(Quantity.W, series.Point),
                Math.Abs(value)
            ),
            _ => null,
        };
    }

    public Implausibility? FaultOf(ReadingLevel fresh, ReadingLimits limits)
    {
        if (fresh.Time < Since)
        {
            return null;
        }

        if (IsEnergy)
        {
            return FaultOfEnergy(fresh, limits);
        }

        var highestW = Math.Max(Value, limits.RatedW);
        var hasLeapt =
            Series.Quantity == Quantity.V
                ? Value >= LeastGridV && fresh.Value > VoltageLeap * Value
                : highestW >= LeastRunningW && fresh.Value > PowerLeap * highestW;
        return hasLeapt ? Implausibility.Leap : null;
    }

    public ReadingLevel With(ReadingLevel good)
    {
        if (IsEnergy && good.Time < Time)
        {
            return this;
        }

        return this with
        {
            Value = IsEnergy ? good.Value : Math.Max(Value, good.Value),
            Time = Times.Max(Time, good.Time),
            Candidate = good.Time > Candidate?.Time ? null : Candidate,
        };
    }

    private Implausibility? FaultOfEnergy(ReadingLevel fresh, ReadingLimits limits)
    {
        // A reading for the same time is a correction.
        if (fresh.Time == Time)
        {
            return null;
        }

        var (earlier, later) = fresh.Time > Time ? (this, fresh) : (fresh, this);
        var risenWh = later.Value - earlier.Value;
        var hours = (later.Time - earlier.Time).TotalHours + CounterDelayHours;
        var mostWh = (limits.MostW(Series.Point) * hours) + CounterStepWh;
        if (Series.Accumulation != Accumulation.Counter)
        {
            return risenWh > mostWh ? Implausibility.Leap : null;
        }

        if (risenWh < 0 && Series.Direction != Direction.Net)
        {
            return Implausibility.CounterRunsBack;
        }

        var hasFallenAsleep = later.IsAsleep && Math.Abs(earlier.Value) > CounterStepWh;
        return hasFallenAsleep || Math.Abs(risenWh) > mostWh ? Implausibility.Leap : null;
    }
}

namespace Sep2.Fleet;

/// <summary>
/// Holds a reading against those that the device sent before. It lives in this node's memory only, and is thread-safe.
/// </summary>
internal sealed class ReadingHistory
{
    // A meter is replaced, or a plant is extended. So a new level is believed once this many readings in a row have it.
    private const int ReadingsForNewLevel = 3;

    // A slipped scale factor is a power of ten.
    private const double VoltageLeap = 5;
    private const double LeastGridV = 50;
    private const double PowerLeap = 90;
    private const double LeastRunningW = 1000;

    // A counter moves in steps, and a device may read it less often than it posts.
    private const double CounterStepWh = 1000;
    private const double CounterDelayHours = 1;

    private readonly List<Level> _levels = [];

    /// <summary>Checks a reading, and remembers it.</summary>
    public Implausibility? Follow(Series series, Reading reading, ReadingLimits limits)
    {
        if (KeyOf(series, limits) is not { } key)
        {
            return null;
        }

        var value = key.Accumulation == Accumulation.Counter ? reading.Value!.Value : Math.Abs(reading.Value!.Value);
        var fresh = new Level(key, value, reading.Time, reading.Time);
        lock (_levels)
        {
            var index = _levels.FindIndex(level => level.Series == key);
            if (index < 0)
            {
                _levels.Add(fresh);
                return null;
            }

            var known = _levels[index];
            var fault = reading.Time < known.Since ? null : FaultOf(known, fresh, limits);
            var next = fault is null ? known.With(fresh) : known.Doubting(reading.Time);

            // Many inverters report a counter of 0 for as long as they sleep.
            var isNewLevel = fault is not null && next.Doubts >= ReadingsForNewLevel && value != 0;
            _levels[index] = isNewLevel ? fresh : next;
            return isNewLevel ? null : fault;
        }
    }

    /// <returns>Null for a series whose past says nothing of its next value, or nothing that a rating does not say.</returns>
    private static Series? KeyOf(Series series, ReadingLimits limits) =>
        series switch
        {
            { Accumulation: Accumulation.Counter } => series,
            { Point: MeasuringPoint.Dc } => null,
            { Quantity: Quantity.V } => new(Quantity.V, series.Point),
            { Quantity: Quantity.W } when !limits.IsRated(series.Point) => new(Quantity.W, series.Point),
            _ => null,
        };

    private static Implausibility? FaultOf(Level known, Level fresh, ReadingLimits limits)
    {
        if (known.Series.Accumulation == Accumulation.Counter)
        {
            return FaultOfCounter(known, fresh, limits);
        }

        var (least, leap) =
            known.Series.Quantity == Quantity.V ? (LeastGridV, VoltageLeap) : (LeastRunningW, PowerLeap);
        return known.Value >= least && fresh.Value > leap * known.Value ? Implausibility.Leap : null;
    }

    private static Implausibility? FaultOfCounter(Level known, Level fresh, ReadingLimits limits)
    {
        // A reading for the same time is a correction.
        if (fresh.Time == known.Time)
        {
            return null;
        }

        var (earlier, later) = fresh.Time > known.Time ? (known, fresh) : (fresh, known);
        var risenWh = later.Value - earlier.Value;
        if (risenWh < 0 && known.Series.Direction != Direction.Net)
        {
            return Implausibility.CounterRunsBack;
        }

        var hours = (later.Time - earlier.Time).TotalHours + CounterDelayHours;
        var isAsleep = fresh.Value == 0 && Math.Abs(known.Value) > CounterStepWh && fresh.Time > known.Time;
        return isAsleep || Math.Abs(risenWh) > (limits.MostW(known.Series.Point) * hours) + CounterStepWh
            ? Implausibility.Leap
            : null;
    }

    /// <param name="Value">A counter's last good value, or the greatest good magnitude of anything else.</param>
    /// <param name="Time">That of the newest good reading.</param>
    /// <param name="Since">That of the first reading at this level. An earlier one cannot be judged by it.</param>
    private readonly record struct Level(Series Series, double Value, DateTimeOffset Time, DateTimeOffset Since)
    {
        /// <summary>How many readings in a row have failed. One that is sent again counts once.</summary>
        public int Doubts { get; private init; }

        private DateTimeOffset LastDoubt { get; init; }

        public Level With(Level good)
        {
            var isNewest = good.Time >= Time;
            if (Series.Accumulation == Accumulation.Counter && !isNewest)
            {
                return this;
            }

            return this with
            {
                Value = Series.Accumulation == Accumulation.Counter ? good.Value : Math.Max(Value, good.Value),
                Time = Times.Max(Time, good.Time),
                Doubts = good.Time > LastDoubt ? 0 : Doubts,
            };
        }

        public Level Doubting(DateTimeOffset time) =>
            time > LastDoubt && time >= Time ? this with { Doubts = Doubts + 1, LastDoubt = time } : this;
    }
}

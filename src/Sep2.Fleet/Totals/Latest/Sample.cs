namespace Sep2.Fleet;

/// <summary>A reading as totals hold it in memory, in less than half the space.</summary>
/// <param name="Ticks">Its time, in UTC.</param>
/// <param name="Value">NaN where the reading has none.</param>
internal readonly record struct Sample(
    long Ticks,
    long DurationTicks,
    double Value,
    Quality Quality,
    bool IsImplausible
)
{
    public long EndTicks => Ticks + DurationTicks;

    /// <summary>Whether the reading has a <see cref="Reading.UsableValue"/>.</summary>
    public bool IsUsable => Quality != Quality.Bad && !IsImplausible && !double.IsNaN(Value);

    public static Sample Of(Reading reading) =>
        new(
            reading.Time.UtcTicks,
            reading.Duration.Ticks,
            reading.Value ?? double.NaN,
            reading.Quality,
            reading.IsImplausible
        );

    /// <summary>The sum of a register for each direction.</summary>
    public static Sample Net(Sample one, Sample other) => Of(ReadingQueries.Net(one.ToReading(), other.ToReading()));

    /// <summary>The one value of a device's registers for the same time.</summary>
    public static Sample? OfRegisters(Sample? net, Sample? export, Sample? import) =>
        export is { } outwards && import is { } inwards ? Net(outwards, inwards) : net ?? export ?? import;

    public Reading ToReading() =>
        new(new(Ticks, TimeSpan.Zero), new(DurationTicks), double.IsNaN(Value) ? null : Value, Quality)
        {
            IsImplausible = IsImplausible,
        };
}

namespace Sep2.Fleet;

/// <summary>A reading as totals hold it in memory, in less than half the space.</summary>
internal readonly record struct Sample
{
    // The duration shares a word with the quality and the mark, since a large fleet has millions of samples.
    private const int QualityMask = 3;
    private const int ImplausibleBit = 4;
    private const int DurationShift = 3;

    private readonly long _traits;

    public Sample(long ticks, long durationTicks, double value, Quality quality, bool isImplausible)
    {
        Ticks = ticks;
        Value = value;
        _traits = (durationTicks << DurationShift) | (long)quality | (isImplausible ? ImplausibleBit : 0L);
    }

    /// <summary>Its time, in UTC.</summary>
    public long Ticks { get; }

    /// <summary>NaN where the reading has none.</summary>
    public double Value { get; init; }

    public long DurationTicks => _traits >> DurationShift;

    public Quality Quality => (Quality)(_traits & QualityMask);

    public bool IsImplausible => (_traits & ImplausibleBit) != 0;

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

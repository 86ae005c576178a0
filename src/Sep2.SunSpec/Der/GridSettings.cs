namespace Sep2.SunSpec;

/// <summary>The lasting settings that a grid code gives a device. Null means that a setting is not given, or not there.</summary>
public sealed record GridSettings
{
    public static GridSettings None { get; } = new();

    public TripCurves? LowVoltageTrip { get; init; }

    public TripCurves? HighVoltageTrip { get; init; }

    public TripCurves? LowFrequencyTrip { get; init; }

    public TripCurves? HighFrequencyTrip { get; init; }

    public FrequencyDroop? FrequencyDroop { get; init; }

    public EnterService? EnterService { get; init; }

    /// <summary>How fast real power may rise, in percent of the set maximum a second.</summary>
    public double? RampPctPerSecond { get; init; }

    public object? ValueOf(DerMode mode) =>
        mode switch
        {
            DerMode.LowVoltageTrip => LowVoltageTrip,
            DerMode.HighVoltageTrip => HighVoltageTrip,
            DerMode.LowFrequencyTrip => LowFrequencyTrip,
            DerMode.HighFrequencyTrip => HighFrequencyTrip,
            DerMode.FrequencyDroop => FrequencyDroop,
            DerMode.EnterService => EnterService,
            DerMode.RampRate => RampPctPerSecond,
            _ => null,
        };
}

public sealed record TripCurves(
    TripCurve? MustTrip = null,
    TripCurve? MayTrip = null,
    TripCurve? MomentaryCessation = null
);

/// <param name="Points">In the order of their times.</param>
public sealed record TripCurve(IReadOnlyList<TripPoint> Points)
{
    public bool Equals(TripCurve? other) => other is not null && Points.SequenceEqual(other.Points);

    public override int GetHashCode() => Points.Count;
}

/// <param name="Level">A voltage in percent of nominal, or a frequency in hertz.</param>
public readonly record struct TripPoint(double Seconds, double Level);

/// <param name="KOver">The per-unit change of frequency that changes the output by one per unit.</param>
public sealed record FrequencyDroop(
    double DeadbandOverHz,
    double DeadbandUnderHz,
    double KOver,
    double KUnder,
    double OpenLoopSeconds
);

/// <summary>When and how a device starts to deliver power. Voltages are in percent of nominal.</summary>
public sealed record EnterService(
    double? HighVoltPct = null,
    double? LowVoltPct = null,
    double? HighHz = null,
    double? LowHz = null,
    double? DelaySeconds = null,
    double? RandomDelaySeconds = null,
    double? RampSeconds = null
);

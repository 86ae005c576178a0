namespace Sep2.SunSpec;

/// <summary>Magnitudes, in SI units. Null means that the device does not report the value.</summary>
public sealed record DerRatings
{
    public double? MaxW { get; init; }

    public double? MaxVA { get; init; }

    public double? MaxVar { get; init; }

    /// <summary>Reactive power that it can absorb.</summary>
    public double? MaxVarNeg { get; init; }

    public double? MaxChargeW { get; init; }

    public double? MaxDischargeW { get; init; }

    public double? MaxWh { get; init; }

    public double? NominalV { get; init; }
}

/// <param name="Rated">What the device was built for.</param>
/// <param name="Set">What it is set to, or the rating where it has no setting. Percentages are shares of these.</param>
public sealed record DerCapacity(DerRatings Rated, DerRatings Set)
{
    /// <summary>The grid settings that it holds. One that it lacks is null, and a trip curve without points is empty.</summary>
    public GridSettings Grid { get; init; } = GridSettings.None;

    /// <summary>It reports a state of charge, which shows a battery where no rating does.</summary>
    public bool HasStateOfCharge { get; init; }

    /// <summary>The reference of its volt-var curve can follow the measured voltage.</summary>
    public bool HasAutonomousVRef { get; init; }
}

/// <summary>The device's own text, which may hold any character.</summary>
public sealed record Nameplate(
    string? Manufacturer,
    string? Model,
    string? Version = null,
    string? SerialNumber = null
);

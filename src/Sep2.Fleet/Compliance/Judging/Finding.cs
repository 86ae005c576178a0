namespace Sep2.Fleet;

/// <summary>What a device's meter showed of one order. The numbers are in the store.</summary>
public enum Verdict
{
    Unknown = 0,
    Complies = 1,
    Violates = 2,

    /// <summary>The device still has time to get there.</summary>
    Settling = 3,

    /// <summary>Another order applies in its place.</summary>
    Overridden = 4,
}

/// <summary>What a verdict alone does not say. The numbers are in the store.</summary>
public enum VerdictReason
{
    NotStarted = 1,

    /// <summary>The order did not apply to the device, because its link cannot carry it or the device was disabled.</summary>
    NotInForce = 2,

    /// <summary>The order sets no bound on real power, or a percentage of a rating that is unknown.</summary>
    NotMeasurable = 3,

    /// <summary>The right meter has no recent reading that proves anything.</summary>
    NoReading = 4,

    /// <summary>The device gives less than its set-point, and may have no more sun, charge or demand.</summary>
    ShortOfSetPoint = 5,
}

/// <summary>A verdict on one order and one device, with its figures. Positive power flows out towards the grid.</summary>
/// <param name="Since">When the state that the verdict names began.</param>
public sealed record Finding(Verdict Verdict, DateTimeOffset Since)
{
    public VerdictReason? Reason { get; init; }

    /// <summary>The meter at which the order applies. Null if there is none.</summary>
    public MeasuringPoint? Point { get; init; }

    /// <summary>The set-point, or the limit in the direction of the flow. A limit on the draw is negative.</summary>
    public double? AllowedW { get; init; }

    /// <summary>The reading that the verdict rests on.</summary>
    public double? MeasuredW { get; init; }

    /// <summary>How far that reading is beyond what was allowed. It is 0 unless the device violates.</summary>
    public double ExcessW { get; init; }

    /// <summary>The end of the first reading that kept the order.</summary>
    public DateTimeOffset? FirstComplied { get; init; }

    public double ViolatedSeconds { get; init; }

    /// <summary>The energy beyond what was allowed, during those seconds.</summary>
    public double ExcessWh { get; init; }

    /// <summary>The readings that counted, which leaves out the ramp.</summary>
    public Measured? Measured { get; init; }

    /// <summary>The mean power in the quarter of an hour before the order began.</summary>
    public double? BeforeW { get; init; }

    /// <summary>The energy that flowed while the order was in force, with the ramp.</summary>
    public double EnergyWh { get; init; }

    /// <summary>How much of that time the readings cover.</summary>
    public double EnergySeconds { get; init; }
}

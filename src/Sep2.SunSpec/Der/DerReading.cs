namespace Sep2.SunSpec;

/// <summary>What a device reports at one time. Null always means that it does not report the value.</summary>
public sealed record DerReading
{
    /// <summary>At the DER's own terminals.</summary>
    public Measurements? Der { get; init; }

    /// <summary>At its meter, which is usually the site's.</summary>
    public Measurements? Meter { get; init; }

    public OperatingState? State { get; init; }

    public bool? Connected { get; init; }

    public DerAlarms? Alarms { get; init; }

    public double? StateOfChargePct { get; init; }
}

/// <summary>In SI units. Positive real and reactive power flows out towards the grid.</summary>
public sealed record Measurements
{
    public double? W { get; init; }

    public double? Var { get; init; }

    public double? VA { get; init; }

    /// <summary>From -1 to 1, with the sign of <see cref="W"/>.</summary>
    public double? PF { get; init; }

    public double? Hz { get; init; }

    /// <summary>Line to neutral. Older inverters have it only by phase.</summary>
    public double? V { get; init; }

    /// <summary>A magnitude.</summary>
    public double? A { get; init; }

    public double? ExportedWh { get; init; }

    public double? ImportedWh { get; init; }

    public PhaseMeasurements L1 { get; init; }

    public PhaseMeasurements L2 { get; init; }

    public PhaseMeasurements L3 { get; init; }
}

public readonly record struct PhaseMeasurements(
    double? W = null,
    double? Var = null,
    double? V = null,
    double? A = null
);

/// <summary>Numbered as in model 701; the older models count from one.</summary>
public enum OperatingState
{
    Off,
    Sleeping,
    Starting,
    Running,
    Throttled,
    ShuttingDown,
    Fault,
    Standby,
}

/// <summary>The bits that model 701 shares with the older inverter models.</summary>
[Flags]
public enum DerAlarms
{
    None = 0,
    GroundFault = 1 << 0,
    DcOverVoltage = 1 << 1,
    AcDisconnect = 1 << 2,
    DcDisconnect = 1 << 3,
    GridDisconnect = 1 << 4,
    CabinetOpen = 1 << 5,
    ManualShutdown = 1 << 6,
    OverTemperature = 1 << 7,
    OverFrequency = 1 << 8,
    UnderFrequency = 1 << 9,
    AcOverVoltage = 1 << 10,
    AcUnderVoltage = 1 << 11,
    BlownStringFuse = 1 << 12,
    UnderTemperature = 1 << 13,
    MemoryLoss = 1 << 14,
    HardwareTestFailure = 1 << 15,
    Manufacturer = 1 << 16,
}

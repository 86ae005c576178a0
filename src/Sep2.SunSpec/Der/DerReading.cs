namespace Sep2.SunSpec;

/// <summary>What a device reports at one time. Null always means that it does not report the value.</summary>
public sealed record DerReading
{
    /// <summary>At the DER's own terminals.</summary>
    public Measurements? Der { get; init; }

    /// <summary>At its meter, which is usually the site's.</summary>
    public Measurements? Meter { get; init; }

    /// <summary>On its DC side. Positive power flows into the inverter.</summary>
    public Measurements? Dc { get; init; }

    public OperatingState? State { get; init; }

    public bool? Connected { get; init; }

    public DerAlarms? Alarms { get; init; }

    public double? StateOfChargePct { get; init; }

    public double? StateOfHealthPct { get; init; }

    public double? StoredWh { get; init; }

    /// <summary>The highest that it measures, in degrees Celsius.</summary>
    public double? Temperature { get; init; }

    /// <summary>Why the DER's own measurements are missing from this reading, where it has some.</summary>
    public string? DerFault { get; init; }

    /// <summary>Why the meter is missing from this reading, where there should be one.</summary>
    public string? MeterFault { get; init; }
}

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

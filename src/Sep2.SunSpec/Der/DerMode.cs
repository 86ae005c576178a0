namespace Sep2.SunSpec;

/// <summary>One thing that is written to a device, and released, as a whole.</summary>
public enum DerMode
{
    Connect,
    MaxLimW,
    TargetW,
    TargetVar,
    PowerFactor,
    VoltVar,
    VoltWatt,
    WattVar,
    ChargeLimit,
    LowVoltageTrip,
    HighVoltageTrip,
    LowFrequencyTrip,
    HighFrequencyTrip,
    FrequencyDroop,
    EnterService,
    RampRate,
}

public static class DerModeKinds
{
    /// <summary>A device follows only one of these at a time.</summary>
    public static bool IsReactive(this DerMode mode) =>
        mode is DerMode.TargetVar or DerMode.PowerFactor or DerMode.VoltVar or DerMode.WattVar;

    /// <summary>Its value is part of <see cref="GridSettings"/>.</summary>
    public static bool IsGridSetting(this DerMode mode) =>
        mode
            is DerMode.LowVoltageTrip
                or DerMode.HighVoltageTrip
                or DerMode.LowFrequencyTrip
                or DerMode.HighFrequencyTrip
                or DerMode.FrequencyDroop
                or DerMode.EnterService
                or DerMode.RampRate;
}

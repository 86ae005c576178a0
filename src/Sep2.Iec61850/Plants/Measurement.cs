namespace Sep2.Iec61850;

public enum Measurand
{
    W,
    Var,
    VA,
    PF,
    Hz,
    V,
    A,
}

public enum MeasuredPhase
{
    Total,
    A,
    B,
    C,
    Neutral,
    AB,
    BC,
    CA,
}

public enum MeasuredQuality
{
    Good,
    Substituted,
    Questionable,
    Invalid,
}

/// <summary>One value of an MMXU, in SI units without a multiplier and with the device's own sign.</summary>
/// <param name="Value">Meaningless where the quality is invalid.</param>
/// <param name="Time">Null where the device gives none, or doubts its clock.</param>
public sealed record Measurement(
    Measurand Measurand,
    MeasuredPhase Phase,
    double Value,
    MeasuredQuality Quality,
    DateTimeOffset? Time
);

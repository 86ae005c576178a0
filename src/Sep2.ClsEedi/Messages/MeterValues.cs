namespace Sep2.ClsEedi;

/// <summary>The latest values of one meter, in W, Wh, A, V and Hz. Consumption is positive.</summary>
public sealed record MeterValues(string Id, MeterSource Source, IReadOnlyDictionary<DataPoint, double> Values);

public enum MeterSource
{
    /// <summary>The grid connection point.</summary>
    Gcp,

    /// <summary>All controllable appliances together.</summary>
    Controllable,
}

public enum DataPoint
{
    Power,
    PowerA,
    PowerB,
    PowerC,
    EnergyConsumed,
    EnergyProduced,
    CurrentA,
    CurrentB,
    CurrentC,
    VoltageA,
    VoltageB,
    VoltageC,
    Frequency,
}

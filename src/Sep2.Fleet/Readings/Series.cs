namespace Sep2.Fleet;

/// <summary>What tells one stream of a device's readings from another. Two series are never merged.</summary>
public readonly record struct Series(
    Quantity Quantity,
    MeasuringPoint Point = MeasuringPoint.Der,
    Phase Phase = Phase.Total,
    Statistic Statistic = Statistic.Sample,
    Direction Direction = Direction.Net,
    Accumulation Accumulation = Accumulation.None
);

// The numbers of these enums are in the store's keys. Their order is also the order of preference in a query.

/// <summary>In SI units without a prefix, except watt-hours, and the state of charge in percent.</summary>
public enum Quantity
{
    W = 0,
    Var = 1,
    Va = 2,
    Pf = 3,
    Hz = 4,
    V = 5,
    A = 6,
    Wh = 7,
    Soc = 8,

    /// <summary>The energy that a battery holds.</summary>
    StoredWh = 9,

    /// <summary>Reactive energy.</summary>
    Varh = 10,

    /// <summary>Apparent energy.</summary>
    Vah = 11,

    /// <summary>The highest that a device measures, in degrees Celsius.</summary>
    Temperature = 12,

    /// <summary>A battery's state of health, in percent.</summary>
    Soh = 13,
}

public static class QuantityKinds
{
    /// <summary>Energy that has flowed is counted for each direction apart, and the two are never netted.</summary>
    public static bool IsMeteredEnergy(this Quantity quantity) =>
        quantity is Quantity.Wh or Quantity.Varh or Quantity.Vah;
}

public enum MeasuringPoint
{
    Der = 0,
    Site = 1,
    Dc = 2,
}

public enum Phase
{
    Total = 0,
    A = 1,
    B = 2,
    C = 3,
    Ab = 4,
    Bc = 5,
    Ca = 6,
}

public enum Statistic
{
    Sample = 0,
    Average = 1,
    Maximum = 2,
    Minimum = 3,
}

/// <summary>Which flow a register counts. Power is positive towards the grid in all three; energy is a magnitude.</summary>
public enum Direction
{
    Net = 0,
    Export = 1,
    Import = 2,
}

public enum Accumulation
{
    None = 0,
    Counter = 1,
    Interval = 2,
}

namespace Sep2.SunSpec;

/// <summary>What a device is told to do. Null means that a mode is released. Positive power flows out towards the grid.</summary>
public sealed record DerControls
{
    /// <summary>Releasing it connects the device.</summary>
    public bool? Connect { get; init; }

    /// <summary>From 0 to 100, of the set maximum power.</summary>
    public double? MaxLimWPct { get; init; }

    /// <summary>A limit is rounded down to the device's step, but not from above this to below it.</summary>
    public double? LeastMaxLimWPct { get; init; }

    /// <summary>The most that a battery which runs by itself may charge with.</summary>
    public double? MaxChargeW { get; init; }

    /// <summary>A charge limit is rounded down to the device's step, but not from above this to below it.</summary>
    public double? LeastMaxChargeW { get; init; }

    public double? TargetW { get; init; }

    public double? TargetVar { get; init; }

    /// <summary>While injecting real power.</summary>
    public PowerFactor? PowerFactor { get; init; }

    /// <summary>X is voltage in percent of nominal.</summary>
    public Curve? VoltVar { get; init; }

    /// <summary>X is voltage in percent of nominal.</summary>
    public Curve? VoltWatt { get; init; }

    /// <summary>X is real power in percent of the set maximum.</summary>
    public Curve? WattVar { get; init; }

    /// <summary>What is left out keeps the device's own value. Read them back as <see cref="DerCapacity.Grid"/>.</summary>
    public GridSettings Grid { get; init; } = GridSettings.None;

    /// <summary>
    /// What the device held before the mode that is written was first set. With it, a reactive mode suspends the
    /// device's other ones, and a release puts everything back.
    /// </summary>
    public OwnSettings? Own { get; init; }

    /// <summary>The mode's value, which compares by its content. Null means that it is released.</summary>
    public object? ValueOf(DerMode mode) =>
        mode switch
        {
            DerMode.Connect => Connect,
            DerMode.PowerFactor => PowerFactor,
            _ => NumberOf(mode) ?? CurveOf(mode) ?? Grid.ValueOf(mode),
        };

    /// <summary>Why a mode's value is no command that a device should ever see, or null.</summary>
    internal string? FindFault(DerMode mode) =>
        mode switch
        {
            DerMode.MaxLimW when MaxLimWPct is not (null or (>= 0 and <= 100)) =>
                $"A limit is from 0 to 100 percent, not {MaxLimWPct}.",
            DerMode.ChargeLimit when MaxChargeW is not (null or (>= 0 and < double.PositiveInfinity)) =>
                $"{MaxChargeW} is no charge limit.",
            DerMode.TargetW or DerMode.TargetVar when NumberOf(mode) is { } target && !double.IsFinite(target) =>
                $"{target} is no set-point.",
            DerMode.PowerFactor when PowerFactor is { Value: not (> 0 and <= 1) } factor =>
                $"A power factor is above 0 and at most 1, not {factor.Value}.",
            _ when CurveOf(mode) is { IsValid: false } =>
                "A curve has at least two finite points, whose X never falls and whose Y is from -100 to 100.",
            _ => null,
        };

    internal double? NumberOf(DerMode mode) =>
        mode switch
        {
            DerMode.MaxLimW => MaxLimWPct,
            DerMode.ChargeLimit => MaxChargeW,
            DerMode.TargetW => TargetW,
            DerMode.TargetVar => TargetVar,
            _ => null,
        };

    internal Curve? CurveOf(DerMode mode) =>
        mode switch
        {
            DerMode.VoltVar => VoltVar,
            DerMode.VoltWatt => VoltWatt,
            DerMode.WattVar => WattVar,
            _ => null,
        };
}

/// <param name="UnderExcited">True absorbs reactive power.</param>
public readonly record struct PowerFactor(double Value, bool UnderExcited);

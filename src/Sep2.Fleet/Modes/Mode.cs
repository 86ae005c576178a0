namespace Sep2.Fleet;

public enum ModeKind
{
    Switch,
    Amount,
    VarShare,
    PowerFactor,
    Droop,
    Curve,
}

/// <summary>One thing that a control can set.</summary>
public sealed class Mode : IText<Mode>
{
    private const decimal Terawatt = 1e12m;

    private static readonly List<Mode> Declared = [];

    public static readonly Mode Connect = new("connect", ModeKind.Switch);
    public static readonly Mode Energize = new("energize", ModeKind.Switch);
    public static readonly Mode FixedPFAbsorbW = new("fixedPFAbsorbW", ModeKind.PowerFactor, 0, 1);
    public static readonly Mode FixedPFInjectW = new("fixedPFInjectW", ModeKind.PowerFactor, 0, 1);
    public static readonly Mode FixedVarPct = new("fixedVarPct", ModeKind.VarShare, -100, 100);
    public static readonly Mode FixedWPct = new("fixedWPct", ModeKind.Amount, -100, 100);
    public static readonly Mode MaxLimWPct = new("maxLimWPct", ModeKind.Amount, 0, 100)
    {
        Limits = PowerFlow.Injection,
    };
    public static readonly Mode TargetVar = new("targetVar", ModeKind.Amount, -Terawatt, Terawatt);
    public static readonly Mode TargetW = new("targetW", ModeKind.Amount, -Terawatt, Terawatt);
    public static readonly Mode FreqDroop = new("freqDroop", ModeKind.Droop);

    public static readonly Mode FreqWatt = new("freqWatt", ModeKind.Curve);
    public static readonly Mode HfrtMayTrip = new("hfrtMayTrip", ModeKind.Curve);
    public static readonly Mode HfrtMustTrip = new("hfrtMustTrip", ModeKind.Curve);
    public static readonly Mode HvrtMayTrip = new("hvrtMayTrip", ModeKind.Curve);
    public static readonly Mode HvrtMomentaryCessation = new("hvrtMomentaryCessation", ModeKind.Curve);
    public static readonly Mode HvrtMustTrip = new("hvrtMustTrip", ModeKind.Curve);
    public static readonly Mode LfrtMayTrip = new("lfrtMayTrip", ModeKind.Curve);
    public static readonly Mode LfrtMustTrip = new("lfrtMustTrip", ModeKind.Curve);
    public static readonly Mode LvrtMayTrip = new("lvrtMayTrip", ModeKind.Curve);
    public static readonly Mode LvrtMomentaryCessation = new("lvrtMomentaryCessation", ModeKind.Curve);
    public static readonly Mode LvrtMustTrip = new("lvrtMustTrip", ModeKind.Curve);
    public static readonly Mode VoltVar = new("voltVar", ModeKind.Curve);
    public static readonly Mode VoltWatt = new("voltWatt", ModeKind.Curve);
    public static readonly Mode WattPF = new("wattPF", ModeKind.Curve);
    public static readonly Mode WattVar = new("wattVar", ModeKind.Curve);

    // CSIP-AUS. Limits are magnitudes.
    public static readonly Mode ImpLimW = new("impLimW", ModeKind.Amount, 0, Terawatt) { Limits = PowerFlow.Draw };
    public static readonly Mode ExpLimW = new("expLimW", ModeKind.Amount, 0, Terawatt) { Limits = PowerFlow.Injection };
    public static readonly Mode GenLimW = new("genLimW", ModeKind.Amount, 0, Terawatt) { Limits = PowerFlow.Injection };
    public static readonly Mode LoadLimW = new("loadLimW", ModeKind.Amount, 0, Terawatt) { Limits = PowerFlow.Draw };
    public static readonly Mode StorageTargetW = new("storageTargetW", ModeKind.Amount, -Terawatt, Terawatt);

    // Added in 2023.
    public static readonly Mode DeltaVar = new("deltaVar", ModeKind.Amount, -Terawatt, Terawatt);
    public static readonly Mode DeltaW = new("deltaW", ModeKind.Amount, -Terawatt, Terawatt);
    public static readonly Mode FixedVPct = new("fixedVPct", ModeKind.Amount, 0, 100);
    public static readonly Mode GridConnectPermit = new("gridConnectPermit", ModeKind.Switch);
    public static readonly Mode IslandPermit = new("islandPermit", ModeKind.Switch);
    public static readonly Mode MaxLimPctVAAbsorb = new("maxLimPctVAAbsorb", ModeKind.Amount, 0, 100)
    {
        Limits = PowerFlow.Draw,
    };
    public static readonly Mode MaxLimPctVAInject = new("maxLimPctVAInject", ModeKind.Amount, 0, 100)
    {
        Limits = PowerFlow.Injection,
    };
    public static readonly Mode MaxLimPctVarAbsorb = new("maxLimPctVarAbsorb", ModeKind.VarShare, 0, 100)
    {
        Limits = PowerFlow.VarAbsorption,
    };
    public static readonly Mode MaxLimPctVarInject = new("maxLimPctVarInject", ModeKind.VarShare, 0, 100)
    {
        Limits = PowerFlow.VarInjection,
    };
    public static readonly Mode MaxLimPctWAbsorb = new("maxLimPctWAbsorb", ModeKind.Amount, 0, 100)
    {
        Limits = PowerFlow.Draw,
    };
    public static readonly Mode MaxLimVarAbsorb = new("maxLimVarAbsorb", ModeKind.Amount, 0, Terawatt)
    {
        Limits = PowerFlow.VarAbsorption,
    };
    public static readonly Mode MaxLimVarInject = new("maxLimVarInject", ModeKind.Amount, 0, Terawatt)
    {
        Limits = PowerFlow.VarInjection,
    };
    public static readonly Mode MaxLimWAbsorb = new("maxLimWAbsorb", ModeKind.Amount, 0, Terawatt)
    {
        Limits = PowerFlow.Draw,
    };
    public static readonly Mode MaxLimWInject = new("maxLimWInject", ModeKind.Amount, 0, Terawatt)
    {
        Limits = PowerFlow.Injection,
    };
    public static readonly Mode TargetV = new("targetV", ModeKind.Amount, 0, 2_000_000);

    // Ramp rates in percent of setMaxW a second, where 0 is no limit, and the conditions for entering service.
    public static readonly Mode GradWPct = new("gradWPct", ModeKind.Amount, 0, 655.35m) { DefaultOnly = true };
    public static readonly Mode SoftGradWPct = new("softGradWPct", ModeKind.Amount, 0, 655.35m) { DefaultOnly = true };
    public static readonly Mode EsDelaySeconds = new("esDelaySeconds", ModeKind.Amount, 0, 86_400)
    {
        DefaultOnly = true,
    };
    public static readonly Mode EsRandomDelaySeconds = new("esRandomDelaySeconds", ModeKind.Amount, 0, 86_400)
    {
        DefaultOnly = true,
    };
    public static readonly Mode EsRampSeconds = new("esRampSeconds", ModeKind.Amount, 0, 86_400) { DefaultOnly = true };
    public static readonly Mode EsHighFreqHz = new("esHighFreqHz", ModeKind.Amount, 0, 100) { DefaultOnly = true };
    public static readonly Mode EsLowFreqHz = new("esLowFreqHz", ModeKind.Amount, 0, 100) { DefaultOnly = true };
    public static readonly Mode EsHighVoltPct = new("esHighVoltPct", ModeKind.Amount, 0, 200) { DefaultOnly = true };
    public static readonly Mode EsLowVoltPct = new("esLowVoltPct", ModeKind.Amount, 0, 200) { DefaultOnly = true };

    private Mode(string name, ModeKind kind, decimal min = 0, decimal max = 0)
    {
        (Name, Kind, Min, Max, Ordinal) = (name, kind, min, max, Declared.Count);
        Declared.Add(this);
    }

    public static IReadOnlyList<Mode> All => Declared;

    public string Name { get; }

    public ModeKind Kind { get; }

    public decimal Min { get; }

    public decimal Max { get; }

    /// <summary>A lasting setting of the device, which only a default control can change.</summary>
    public bool DefaultOnly { get; private init; }

    /// <summary>The flow that it puts a limit on. Null for a mode that is no limit.</summary>
    public PowerFlow? Limits { get; private init; }

    /// <summary>Whether it orders an amount of real power. Binding controls clamp only the set-points that are listed here.</summary>
    public bool IsRealSetPoint => this == TargetW || this == FixedWPct || this == StorageTargetW;

    /// <summary>Whether it orders an amount of real or reactive power.</summary>
    public bool IsSetPoint => IsRealSetPoint || this == TargetVar || this == FixedVarPct;

    /// <summary>The meter at which it applies.</summary>
    public MeasuringPoint Meter => this == ImpLimW || this == ExpLimW ? MeasuringPoint.Site : MeasuringPoint.Der;

    /// <summary>Whether less of it always asks less of the grid.</summary>
    public bool IsLimitOrSwitch => Limits is not null || Kind == ModeKind.Switch;

    /// <summary>The switches that stop all power when they are off.</summary>
    internal static Mode[] OffSwitches => field ??= [Connect, Energize, GridConnectPermit];

    /// <summary>For set-points and limits: whether the value is a percentage, which its name always says.</summary>
    public bool IsPercentOfRating => !DefaultOnly && Name.Contains("Pct", StringComparison.Ordinal);

    internal int Ordinal { get; }

    /// <summary>Its place in a set of modes that is held as bits.</summary>
    internal UInt128 Bit => UInt128.One << Ordinal;

    public static Mode? Find(string name) => Declared.Find(mode => mode.Name == name);

    public static Mode Parse(string text) => Find(text) ?? throw new FormatException($"'{text}' is no mode.");

    /// <summary>For an amount, or a switch, which 0 turns off.</summary>
    public ModeSetting Set(decimal value) =>
        new(this, Kind == ModeKind.Switch ? new ModeValue.Switch(value != 0) : new ModeValue.Amount(value));

    public override string ToString() => Name;

    /// <summary>Why the mode cannot take the value, or null if it can.</summary>
    public string? Refuses(ModeValue value) =>
        (Kind, value) switch
        {
            (ModeKind.Switch, ModeValue.Switch) => null,
            (ModeKind.Amount, ModeValue.Amount amount) => OutOfRange(amount.Value),
            (ModeKind.VarShare, ModeValue.VarShare share) => OutOfRange(share.Pct),
            (ModeKind.PowerFactor, ModeValue.FixedPowerFactor { Pf: <= 0 }) =>
                "A power factor is above 0; its direction is given by the excitation.",
            (ModeKind.PowerFactor, ModeValue.FixedPowerFactor factor) => OutOfRange(factor.Pf),
            (ModeKind.Droop, ModeValue.Droop droop) => droop.Fault(),
            (ModeKind.Curve, ModeValue.Follow) => null,
            _ => $"{Name} cannot be set to {value}.",
        };

    private string? OutOfRange(decimal value) =>
        value < Min || value > Max ? $"{Name} is {value}, but must be from {Min} to {Max}." : null;
}

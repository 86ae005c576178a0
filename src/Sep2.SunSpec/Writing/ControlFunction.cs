namespace Sep2.SunSpec;

/// <summary>The points with which model 123 or 704 carries one mode.</summary>
/// <param name="Values">The points that hold what is commanded.</param>
/// <param name="Neutral">The value that leaves the device free, for the first of <paramref name="Values"/>.</param>
internal sealed record ControlFunction(
    int Model,
    DerMode Mode,
    string Enable,
    string Timer,
    double Neutral,
    string[] Values
)
{
    private static readonly ControlFunction[] All =
    [
        new(704, DerMode.MaxLimW, "WMaxLimPctEna", "WMaxLimPctRvrtTms", 100, ["WMaxLimPct"]),
        new(704, DerMode.TargetW, "WSetEna", "WSetRvrtTms", 0, ["WSet", "WSetPct", "WSetMod"]),
        new(704, DerMode.TargetVar, "VarSetEna", "VarSetRvrtTms", 0, ["VarSet", "VarSetPct", "VarSetMod"]),
        new(704, DerMode.PowerFactor, "PFWInjEna", "PFWInjRvrtTms", 1, ["PFWInj.PF", "PFWInj.Ext"]),
        new(123, DerMode.MaxLimW, "WMaxLim_Ena", "WMaxLimPct_RvrtTms", 100, ["WMaxLimPct"]),
        new(
            123,
            DerMode.TargetVar,
            "VArPct_Ena",
            "VArPct_RvrtTms",
            0,
            ["VArWMaxPct", "VArMaxPct", "VArAvalPct", "VArPct_Mod"]
        ),
        new(123, DerMode.PowerFactor, "OutPFSet_Ena", "OutPFSet_RvrtTms", 1, ["OutPFSet"]),
    ];

    /// <summary>In model 704: whether the mode is on once its timer has run out.</summary>
    public string EnableAfterTimer => Enable + "Rvrt";

    public static ControlFunction? Of(ModelBlock block, DerMode mode) =>
        Array.Find(All, function => function.Model == block.Id && function.Mode == mode);

    /// <summary>What a release goes back to. Empty where it switches the mode off.</summary>
    public IEnumerable<string> OwnPoints(ModelBlock block)
    {
        // A set-point of real power, or a value under a timer, is somebody's command and must never be replayed.
        var isSetting = Mode != DerMode.TargetW && !(block[Timer] > 0);
        if (block[Enable] != 1 || !(isSetting || Mode == DerMode.MaxLimW))
        {
            return [];
        }

        return Mode == DerMode.MaxLimW ? [Enable] : [Enable, .. Values];
    }
}

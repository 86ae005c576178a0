namespace Sep2.SunSpec;

/// <summary>Which model carries each mode, and what its registers command. It has no I/O.</summary>
internal static class ControlReader
{
    public const int SetModeWatts = 1;
    public const int SetModeVars = 4;

    /// <summary>Null if the device lacks the mode. The 700 models come first, except that 703 has no timer and 123 has.</summary>
    public static ModelBlock? BlockOf(DerMode mode, ModelSet models)
    {
        ModelBlock? With(int id, params string[] points) =>
            models[id] is { } block && points.All(name => block[name] is not null) ? block : null;
        var storage = StoragePlanner.HasBattery(models[124]) ? With(124, "StorCtl_Mod", "InOutWRte_SF") : null;
        return mode switch
        {
            DerMode.Connect => With(123, "Conn") ?? With(703, "ES") ?? models[123],
            DerMode.MaxLimW => With(704, "WMaxLimPctEna", "WMaxLimPct_SF") ?? With(123, "WMaxLim_Ena", "WMaxLimPct_SF"),
            DerMode.TargetW => With(704, "WSetEna", "WSet") ?? With(704, "WSetEna", "WSetPct") ?? storage,
            DerMode.ChargeLimit => storage,
            DerMode.TargetVar => With(704, "VarSetEna", "VarSet")
                ?? With(704, "VarSetEna", "VarSetPct")
                ?? With(123, "VArPct_Ena", "VArPct_SF"),
            DerMode.PowerFactor => With(704, "PFWInjEna", "PF_SF") ?? With(123, "OutPFSet_Ena", "OutPFSet_SF"),
            _ when mode.IsGridSetting() => GridPoints.BlockOf(mode, models),
            _ => CurveModel.Find(mode, models) is { } curve ? models[curve.Id] : null,
        };
    }

    public static DerControls Read(ModelSet models, SunSpecOptions options)
    {
        var set = CapacityReader.SettingsOf(models);
        var (connect, limit) = (BlockOf(DerMode.Connect, models), BlockOf(DerMode.MaxLimW, models));
        return new()
        {
            Connect = (connect?["Conn"] ?? connect?["ES"]) is { } state ? state == 1 : null,
            MaxLimWPct = (limit?["WMaxLimPctEna"] ?? limit?["WMaxLim_Ena"]) == 1 ? limit!["WMaxLimPct"] : null,
            MaxChargeW = BlockOf(DerMode.ChargeLimit, models) is { } storage
                ? StoragePlanner.MaxChargeW(storage)
                : null,
            TargetW = BlockOf(DerMode.TargetW, models) is { } real ? TargetW(real, set) : null,
            TargetVar = BlockOf(DerMode.TargetVar, models) is { } reactive ? TargetVar(reactive, set) : null,
            PowerFactor = BlockOf(DerMode.PowerFactor, models) is { } factor ? PowerFactorOf(factor, options) : null,
            VoltVar = CurveOf(DerMode.VoltVar, models),
            VoltWatt = CurveOf(DerMode.VoltWatt, models),
            WattVar = CurveOf(DerMode.WattVar, models),
        };
    }

    public static double? MaxVar(DerRatings set, double? signed) => signed < 0 ? set.MaxVarNeg : set.MaxVar;

    private static double? TargetW(ModelBlock block, DerRatings set) =>
        block.Id switch
        {
            704 when block["WSetEna"] == 1 => block["WSetMod"] == 0 || block["WSet"] is null
                ? block["WSetPct"] * set.MaxW / 100
                : block["WSet"],

            StoragePlanner.Model => StoragePlanner.TargetW(block),
            _ => null,
        };

    private static double? TargetVar(ModelBlock block, DerRatings set) =>
        (block["VarSetEna"], block["VarSetMod"], block["VArPct_Ena"], block["VArPct_Mod"]) switch
        {
            (1, 0, _, _) => block["VarSetPct"] * set.MaxW / 100,
            (1, 1, _, _) => block["VarSetPct"] * MaxVar(set, block["VarSetPct"]) / 100,
            (1, 3, _, _) => block["VarSetPct"] * set.MaxVA / 100,
            (1, SetModeVars or null, _, _) => block["VarSet"],
            (_, _, 1, 1) => block["VArWMaxPct"] * set.MaxW / 100,
            (_, _, 1, 2) => block["VArMaxPct"] * MaxVar(set, block["VArMaxPct"]) / 100,
            _ => null,
        };

    private static PowerFactor? PowerFactorOf(ModelBlock block, SunSpecOptions options) =>
        block["PFWInjEna"] == 1 && block["PFWInj.PF"] is { } value && block["PFWInj.Ext"] is { } excitation
            ? new(value, excitation == 1)
        : block["OutPFSet_Ena"] == 1 && block["OutPFSet"] is { } signed
            ? new(Math.Abs(signed), signed > 0 != options.PositivePowerFactorIsOverExcited)
        : null;

    private static Curve? CurveOf(DerMode mode, ModelSet models) =>
        CurveModel.Find(mode, models) is { } model && models[model.Id] is { } block && block[model.Layout.Enable] == 1
            ? model.Read(block, model.Layout.ActiveSlot(block))
            : null;
}

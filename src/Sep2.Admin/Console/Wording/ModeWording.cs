using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>What the console calls modes and their values.</summary>
internal static class ModeWording
{
    /// <summary>The unit of a mode's number.</summary>
    public static string UnitOf(Mode mode) =>
        mode.Name switch
        {
            "gradWPct" or "softGradWPct" => T("% a second"),
            var name when name.Contains("Pct", StringComparison.Ordinal) => "%",
            var name when name.EndsWith("Seconds", StringComparison.Ordinal) => "s",
            var name when name.EndsWith("Hz", StringComparison.Ordinal) => "Hz",
            var name when name.Contains("Var", StringComparison.Ordinal) => "var",
            "targetV" => "V",
            _ => "W",
        };

    public static string Label(Mode mode) =>
        mode.Name switch
        {
            "connect" => T("Connect"),
            "energize" => T("Energize"),
            "maxLimWPct" => T("Power limit"),
            "fixedWPct" => T("Power, of the rating"),
            "targetW" => T("Power"),
            "expLimW" => T("Export limit"),
            "impLimW" => T("Import limit"),
            "genLimW" => T("Generation limit"),
            "loadLimW" => T("Load limit"),
            "storageTargetW" => T("Storage power"),
            "fixedVarPct" => T("Reactive power, of a rating"),
            "targetVar" => T("Reactive power"),
            "fixedPFInjectW" => T("Power factor, injecting"),
            "fixedPFAbsorbW" => T("Power factor, absorbing"),
            "freqDroop" => T("Frequency droop"),
            "freqWatt" => T("Frequency-watt"),
            "voltVar" => T("Volt-var"),
            "voltWatt" => T("Volt-watt"),
            "wattPF" => T("Watt-power factor"),
            "wattVar" => T("Watt-var"),
            "hfrtMayTrip" => T("High frequency: may trip"),
            "hfrtMustTrip" => T("High frequency: must trip"),
            "lfrtMayTrip" => T("Low frequency: may trip"),
            "lfrtMustTrip" => T("Low frequency: must trip"),
            "hvrtMayTrip" => T("High voltage: may trip"),
            "hvrtMustTrip" => T("High voltage: must trip"),
            "hvrtMomentaryCessation" => T("High voltage: momentary cessation"),
            "lvrtMayTrip" => T("Low voltage: may trip"),
            "lvrtMustTrip" => T("Low voltage: must trip"),
            "lvrtMomentaryCessation" => T("Low voltage: momentary cessation"),
            "deltaW" => T("Change of power"),
            "deltaVar" => T("Change of reactive power"),
            "fixedVPct" => T("Voltage, of the nominal"),
            "targetV" => T("Voltage"),
            "gridConnectPermit" => T("May connect to the grid"),
            "islandPermit" => T("May form an island"),
            "maxLimPctVAAbsorb" => T("Apparent power limit, absorbing"),
            "maxLimPctVAInject" => T("Apparent power limit, injecting"),
            "maxLimPctVarAbsorb" => T("Reactive limit of a rating, absorbing"),
            "maxLimPctVarInject" => T("Reactive limit of a rating, injecting"),
            "maxLimPctWAbsorb" => T("Power limit of the rating, absorbing"),
            "maxLimVarAbsorb" => T("Reactive limit, absorbing"),
            "maxLimVarInject" => T("Reactive limit, injecting"),
            "maxLimWAbsorb" => T("Power limit, absorbing"),
            "maxLimWInject" => T("Power limit, injecting"),
            "gradWPct" => T("Ramp rate"),
            "softGradWPct" => T("Soft-start ramp rate"),
            "esDelaySeconds" => T("Enter service: delay"),
            "esRandomDelaySeconds" => T("Enter service: random delay"),
            "esRampSeconds" => T("Enter service: ramp time"),
            "esHighFreqHz" => T("Enter service: highest frequency"),
            "esLowFreqHz" => T("Enter service: lowest frequency"),
            "esHighVoltPct" => T("Enter service: highest voltage"),
            "esLowVoltPct" => T("Enter service: lowest voltage"),
            var name => name,
        };

    public static string Setting(ModeSetting setting) => $"{Label(setting.Mode)}: {Value(setting)}";

    public static string Value(ModeSetting setting) =>
        (setting.Value, UnitOf(setting.Mode)) switch
        {
            (ModeValue.Switch(var on), _) => on ? T("on") : T("off"),
            (ModeValue.Amount(var amount), "W" or "var") => Power((double)amount, UnitOf(setting.Mode)),
            (ModeValue.Amount(var amount), var unit) => $"{Number(amount)}\u00A0{unit}",
            (ModeValue.VarShare(var pct, var of), _) => T("{0} % of {1}", Number(pct), BaseName(ApiJson.NameOf(of))),
            (ModeValue.FixedPowerFactor(var factor, var excitation), _) =>
                $"{Number(factor)} {ExcitationName(ApiJson.NameOf(excitation))}",
            (ModeValue.Droop droop, _) => T(
                "+{0}/-{1} Hz, droop {2}/{3}, {4} s",
                droop.DeadbandOverHz,
                droop.DeadbandUnderHz,
                droop.KOver,
                droop.KUnder,
                droop.OpenLoopSeconds
            ),
            var (value, _) => $"{value}",
        };

    public static string Settings(ModeSet modes) =>
        modes.IsEmpty ? Nothing : string.Join("; ", modes.Settings.Select(Setting));

    /// <param name="name">What a percentage is of, as the API names it.</param>
    public static string BaseName(string name) =>
        name switch
        {
            "maxW" => T("the rated power"),
            "maxVar" => T("the rated reactive power"),
            "availableW" => T("the available power"),
            _ => T("the available reactive power"),
        };

    public static string ExcitationName(string name) => name == "under" ? T("under-excited") : T("over-excited");
}

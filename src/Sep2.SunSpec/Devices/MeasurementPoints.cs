namespace Sep2.SunSpec;

/// <summary>Where one family of models keeps its measurements. Reading a device and serving one use the same names.</summary>
internal sealed record MeasurementPoints(
    string Var,
    string? V,
    string ExportedWh,
    string? ImportedWh,
    string? PhaseW,
    string? PhaseVar,
    string PhaseV,
    string PhaseA,
    string Phases
)
{
    private static readonly MeasurementPoints Der = new(
        "Var",
        "LNV",
        "TotWhInj",
        "TotWhAbs",
        "WL",
        "VarL",
        "VL",
        "AL",
        "123"
    );
    private static readonly MeasurementPoints Inverter = new(
        "VAr",
        null,
        "WH",
        null,
        null,
        null,
        "PhVph",
        "Aph",
        "ABC"
    );
    private static readonly MeasurementPoints Meter = new(
        "VAR",
        "PhV",
        "TotWhExp",
        "TotWhImp",
        "Wph",
        "VARph",
        "PhVph",
        "Aph",
        "ABC"
    );

    /// <param name="sign">-1 where the device counts import as positive.</param>
    public static Measurements Read(ModelBlock block, int sign)
    {
        var names = Of(block);
        double? Power(string? name) => (block[name] * sign) + 0; // Adding zero turns -0 into 0.
        PhaseMeasurements Phase(int i) =>
            new(
                Power(names.In(names.PhaseW, i)),
                Power(names.In(names.PhaseVar, i)),
                block[names.In(names.PhaseV, i)],
                Magnitude(block[names.In(names.PhaseA, i)])
            );
        return new()
        {
            W = Power("W"),
            Var = Power(names.Var),
            VA = Magnitude(block["VA"]),
            PF = SignedFactor(block["PF"] / PowerFactorScale(block), Power("W")),
            Hz = block["Hz"],
            V = block[names.V],
            A = Magnitude(block["A"]),
            ExportedWh = block[names.ExportedWh],
            ImportedWh = block[names.ImportedWh],
            L1 = Phase(0),
            L2 = Phase(1),
            L3 = Phase(2),
        };
    }

    public static void Write(ModelBlock block, Measurements? values, int sign)
    {
        var names = Of(block);
        block.Set("W", values?.W * sign);
        block.Set(names.Var, values?.Var * sign);
        block.Set("VA", values?.VA);
        block.Set("PF", values?.PF * sign * PowerFactorScale(block));
        block.Set("Hz", values?.Hz);
        block.Set(names.V, values?.V);
        block.Set("A", values?.A);
        block.Set(names.ExportedWh, values?.ExportedWh);
        block.Set(names.ImportedWh, values?.ImportedWh);
        foreach (var (i, phase) in new[] { values?.L1, values?.L2, values?.L3 }.Index())
        {
            block.Set(names.In(names.PhaseW, i), phase?.W * sign);
            block.Set(names.In(names.PhaseVar, i), phase?.Var * sign);
            block.Set(names.In(names.PhaseV, i), phase?.V ?? (i == 0 && names.V is null ? values?.V : null));
            block.Set(names.In(names.PhaseA, i), phase?.A);
        }
    }

    public static double? Magnitude(double? value) => value is { } number ? Math.Abs(number) : null;

    /// <summary>Devices disagree on a power factor's sign, so it gets that of the real power. Null beyond 1.</summary>
    public static double? SignedFactor(double? factor, double? w) =>
        Magnitude(factor) is <= 1 and var magnitude ? (w < 0 ? -magnitude : magnitude) : null;

    private static MeasurementPoints Of(ModelBlock block) =>
        block.Id switch
        {
            701 => Der,
            > 200 => Meter,
            _ => Inverter,
        };

    // The older models ask for percent, yet real devices send a fraction. Their scale factor
    // gives them away: from -3 down, 16 bits cannot reach 100 percent.
    private static int PowerFactorScale(ModelBlock block) => block.Id == 701 || block["PF_SF"] <= -3 ? 1 : 100;

    private string? In(string? prefix, int phase) => prefix is null ? null : prefix + Phases[phase];
}

namespace Sep2.SunSpec;

/// <summary>
/// Where a model keeps the AC measurements of one phase, or of all together. Reading a device and serving one use
/// the same names. A model lacks the points that are null here, and some of the others.
/// </summary>
/// <param name="ExportedVarh">A meter counts it in two quadrants.</param>
internal sealed record MeasurementPoints(
    string? W,
    string? Var,
    string? V,
    string? A,
    string? VA,
    string? PF,
    string? LineV,
    string? ExportedWh,
    string? ImportedWh,
    string? ExportedVAh,
    string? ImportedVAh,
    string[] ExportedVarh,
    string[] ImportedVarh
)
{
    /// <summary>More than the world uses in a week. A counter beyond it holds no count.</summary>
    private const double MaxCount = 1e15;

    private static readonly string[] Letters = ["", "A", "B", "C"];
    private static readonly string[] LetterPairs = ["", "AB", "BC", "CA"];

    // For each model, the total and then the three phases.
    private static readonly Dictionary<int, MeasurementPoints[]> Names = ModelCatalog
        .Models.Keys.Where(id => id is 701 or (> 100 and <= 113) || ModelSet.IsMeter(id))
        .ToDictionary(id => id, id => Enumerable.Range(0, 4).Select(phase => NamesOf(id, phase)).ToArray());

    /// <param name="sign">-1 where the device counts import as positive.</param>
    public static Measurements Read(ModelBlock block, int sign, DeviceNotes notes)
    {
        var phases = Names[block.Id]
            .Select((names, phase) => WhereWired(block, phase, names.ReadPhase(block, sign, notes)))
            .ToArray();
        return Measurements.Of(phases[0]) with { Hz = block["Hz"], L1 = phases[1], L2 = phases[2], L3 = phases[3] };
    }

    public static void Write(ModelBlock block, Measurements? values, int sign)
    {
        var (names, all) = (Names[block.Id], values ?? new());

        // The older inverter models have a voltage only by phase.
        var first = names[0].V is null ? all.L1 with { V = all.L1.V ?? all.V } : all.L1;
        foreach (var (phase, measured) in new[] { all.Total(), first, all.L2, all.L3 }.Index())
        {
            names[phase].WritePhase(block, measured, sign);
        }

        block.Set("Hz", all.Hz);
    }

    /// <summary>Whether the model has a voltage, and that and all its other measurements are 0.</summary>
    public static bool IsAllZero(ModelBlock block) =>
        Names[block.Id].Any(names => block[names.V] == 0)
        && !(block["Hz"] > 0)
        && Names[block.Id]
            .All(names =>
                new[]
                {
                    names.W,
                    names.Var,
                    names.V,
                    names.A,
                    names.VA,
                    names.PF,
                    names.LineV,
                    names.ExportedWh,
                    names.ImportedWh,
                }.All(name => block[name] is null or 0)
            );

    public static double? Magnitude(double? value) => value is { } number ? Math.Abs(number) : null;

    /// <summary>Devices disagree on a power factor's sign, so it gets that of the real power. Null beyond 1.</summary>
    public static double? SignedFactor(double? factor, double? w) =>
        Magnitude(factor) is <= 1 and var magnitude ? (w < 0 ? -magnitude : magnitude) : null;

    public static double? Counter(ModelBlock block, string? name, DeviceNotes notes)
    {
        // Inverters that wake up show a lifetime count of 0 for a while. In an integer model that means "not implemented".
        var count = name == "WH" && block[name] == 0 ? null : Magnitude(block[name]);
        return notes.Keep(count, count < MaxCount, block, "an energy counter that holds no possible count");
    }

    private static MeasurementPoints NamesOf(int model, int phase)
    {
        if (model == 701)
        {
            var line = phase == 0 ? "" : $"L{phase}";
            return new(
                "W" + line,
                "Var" + line,
                phase == 0 ? "LNV" : "V" + line,
                "A" + line,
                "VA" + line,
                "PF" + line,
                phase == 0 ? "LLV" : $"V{line}L{(phase % 3) + 1}",
                "TotWhInj" + line,
                "TotWhAbs" + line,
                null,
                null,
                ["TotVarhInj" + line],
                ["TotVarhAbs" + line]
            );
        }

        var (ph, pair) = (phase == 0 ? "" : "ph" + Letters[phase], LetterPairs[phase]);
        if (!ModelSet.IsMeter(model))
        {
            return phase == 0
                ? new("W", "VAr", null, "A", "VA", "PF", null, "WH", null, null, null, [], [])
                : new(null, null, "PhV" + ph, "A" + ph, null, null, "PPVph" + pair, null, null, null, null, [], []);
        }

        // The meter models do not agree on how to spell their points.
        var counter = phase == 0 ? "" : "Ph" + Letters[phase];
        var (quadrant, betweenLines) = (model > 210 ? ph : counter, model is 202 or 203 or 204 ? "PhVph" : "PPVph");
        return new(
            "W" + ph,
            "VAR" + ph,
            "PhV" + ph,
            "A" + ph,
            "VA" + ph,
            "PF" + ph,
            phase == 0 ? "PPV" : betweenLines + pair,
            "TotWhExp" + counter,
            "TotWhImp" + counter,
            "TotVAhExp" + counter,
            "TotVAhImp" + counter,
            ["TotVArhExpQ3" + quadrant, "TotVArhExpQ4" + quadrant],
            ["TotVArhImpQ1" + quadrant, "TotVArhImpQ2" + quadrant]
        );
    }

    // The last digit of an older model is its number of phases. Some devices fill the others with zeros.
    private static PhaseMeasurements WhereWired(ModelBlock block, int phase, PhaseMeasurements values) =>
        block.Id != 701 && phase > block.Id % 10 && values.IsZero ? default : values;

    // The older models ask for percent, yet real devices send a fraction. Their scale factor gives them away: from -3
    // down, 16 bits cannot reach 100 percent. The floating-point meters ask for a fraction, and some send percent.
    private int PowerFactorScale(ModelBlock block)
    {
        var isFraction = block.Id == 701 || (block.Id > 210 ? !(Magnitude(block[PF]) > 2) : block["PF_SF"] <= -3);
        return isFraction ? 1 : 100;
    }

    private PhaseMeasurements ReadPhase(ModelBlock block, int sign, DeviceNotes notes)
    {
        double? Power(string? name) => (block[name] * sign) + 0; // Adding zero turns -0 into 0.
        double? Count(params string?[] names) =>
            names.Select(name => Counter(block, name, notes)).OfType<double>().ToList() is [_, ..] counts
                ? counts.Sum()
                : null;

        // OutBack gives a phase that it does not measure the unsigned mark for "not implemented", which reads as -0.001.
        var isUnmeasured =
            block[W] is null
            && PF is not null
            && block.Find(PF) is { } point
            && block.WordsOf(point) is [ushort.MaxValue];
        var factor = isUnmeasured ? null : Magnitude(block[PF] / PowerFactorScale(block));
        return new(
            Power(W),
            Power(Var),
            block[V],
            Magnitude(block[A]),
            Magnitude(block[VA]),
            SignedFactor(notes.Keep(factor, factor <= 1, block, "a power factor beyond 1"), Power(W)),
            block[LineV],
            Count(ExportedWh),
            Count(ImportedWh),
            Count(ExportedVAh),
            Count(ImportedVAh),
            Count(ExportedVarh),
            Count(ImportedVarh)
        );
    }

    private void WritePhase(ModelBlock block, PhaseMeasurements values, int sign)
    {
        block.Set(W, values.W * sign);
        block.Set(Var, values.Var * sign);
        block.Set(V, values.V);
        block.Set(A, values.A);
        block.Set(VA, values.VA);
        block.Set(PF, values.PF * sign * PowerFactorScale(block));
        block.Set(LineV, values.LineV);
        block.Set(ExportedWh, values.ExportedWh);
        block.Set(ImportedWh, values.ImportedWh);
        block.Set(ExportedVAh, values.ExportedVAh);
        block.Set(ImportedVAh, values.ImportedVAh);
        block.Set(ExportedVarh.FirstOrDefault(), values.ExportedVarh);
        block.Set(ImportedVarh.FirstOrDefault(), values.ImportedVarh);
    }
}

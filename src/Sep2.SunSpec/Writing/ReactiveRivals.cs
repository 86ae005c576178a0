namespace Sep2.SunSpec;

/// <summary>The device's other reactive modes. SunSpec does not say which wins where two are on, so they are suspended.</summary>
internal static class ReactiveRivals
{
    private static readonly Rival[] All =
    [
        new(704, "PFWInjEna", DerMode.PowerFactor),
        new(704, "PFWAbsEna", DerMode.PowerFactor),
        new(704, "VarSetEna", DerMode.TargetVar),
        new(123, "OutPFSet_Ena", DerMode.PowerFactor),
        new(123, "VArPct_Ena", DerMode.TargetVar),
        new(705, "Ena", DerMode.VoltVar),
        new(126, "ModEna", DerMode.VoltVar),
        new(712, "Ena", DerMode.WattVar),
    ];

    public static IEnumerable<ModelBlock?> Blocks(DerMode mode, ModelSet models) =>
        Of(mode).Select(rival => models[rival.Model]);

    /// <summary>The names of those that are on.</summary>
    public static List<string> Enabled(DerMode mode, ModelSet models) =>
        [.. Of(mode).Where(rival => rival.IsOn(models)).Select(rival => rival.Name)];

    public static void Suspend(WritePlan plan, DerMode mode, ModelSet models)
    {
        foreach (var rival in Of(mode).Where(rival => rival.IsOn(models)))
        {
            plan.Add(models[rival.Model]!, rival.Enable, 0);
        }
    }

    public static void Resume(WritePlan plan, OwnSettings own, ModelSet models)
    {
        foreach (var rival in All.Where(rival => own.Suspended.Contains(rival.Name)))
        {
            if (models[rival.Model] is { } block)
            {
                plan.AddOptional(block, rival.Enable, 1);
            }
        }
    }

    // A device with both generations of a model shows one function in both.
    private static IEnumerable<Rival> Of(DerMode mode) => All.Where(rival => mode.IsReactive() && rival.Mode != mode);

    private sealed record Rival(int Model, string Enable, DerMode Mode)
    {
        public string Name => $"{Model}.{Enable}";

        public bool IsOn(ModelSet models) => models[Model]?[Enable] == 1;
    }
}

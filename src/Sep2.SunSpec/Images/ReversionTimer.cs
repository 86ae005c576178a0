namespace Sep2.SunSpec;

/// <summary>One function's timer in a served model. A write to any of the function's points restarts it.</summary>
/// <param name="Prefixes">How the names of the function's points start.</param>
/// <param name="Timer">The point that holds its seconds.</param>
internal sealed record ReversionTimer(int Model, string[] Prefixes, string Timer, Action<ModelBlock> Revert)
{
    public static IReadOnlyList<ReversionTimer> All { get; } =
    [
        Of704("WMaxLimPct", ""),
        Of704("WSet", "", "Pct"),
        Of704("VarSet", "", "Pct"),
        Of704("PFWInj", ".PF", ".Ext"),
        new(123, ["Conn"], "Conn_RvrtTms", block => block.Set("Conn", 1)),
        new(123, ["WMaxLim"], "WMaxLimPct_RvrtTms", block => block.Set("WMaxLim_Ena", 0)),
        new(123, ["OutPFSet"], "OutPFSet_RvrtTms", block => block.Set("OutPFSet_Ena", 0)),
        new(123, ["VAr"], "VArPct_RvrtTms", block => block.Set("VArPct_Ena", 0)),
        new(124, ["In", "Out", "StorCtl"], "InOutWRte_RvrtTms", block => block.Set("StorCtl_Mod", 0)),
        .. CurveModel.All.Select(model => OfSlots(model.Id)),
        OfSlots(GridPoints.AdoptingModels[DerMode.FrequencyDroop]),
    ];

    /// <summary>The point that counts down, in the models that have one.</summary>
    public string Remaining { get; } = Timer.Replace("Tms", "Rem", StringComparison.Ordinal);

    public bool Covers(ModelBlock block, Point point) =>
        block.Id == Model && Prefixes.Any(prefix => point.Name.StartsWith(prefix, StringComparison.Ordinal));

    private static ReversionTimer OfSlots(int model) =>
        new(model, [""], "RvrtTms", block => block.Set(SlotLayout.Of(model)!.Enable, 0));

    private static ReversionTimer Of704(string function, params string[] values) =>
        new(704, [function], function + "RvrtTms", block =>
        {
            foreach (var value in values.Append("Ena"))
            {
                block.Set(
                    function + value,
                    block[value.StartsWith('.') ? $"{function}Rvrt{value}" : $"{function}{value}Rvrt"]
                );
            }
        });
}

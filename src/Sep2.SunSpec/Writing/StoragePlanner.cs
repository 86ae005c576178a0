namespace Sep2.SunSpec;

/// <summary>
/// Model 124, which has only limits on charging and discharging. Where they meet, they are a set-point. A set-point
/// and a charge limit share its registers, so the release of one leaves what the other has just written.
/// </summary>
internal static class StoragePlanner
{
    public const int Model = 124;

    private const string Switches = "StorCtl_Mod";
    private const string Timer = "InOutWRte_RvrtTms";
    private const int LimitsCharge = 1;
    private const int LimitsDischarge = 2;

    /// <summary>A hybrid inverter has the model even without a battery, and then says that it charges with 0 W.</summary>
    public static bool HasBattery(ModelBlock? block) => block?["WChaMax"] > 0;

    public static double? TargetW(ModelBlock block) =>
        IsSetPoint(block) ? block["OutWRte"] * block["WChaMax"] / 100 : null;

    public static double? MaxChargeW(ModelBlock block) =>
        IsChargeLimit(block) ? block["InWRte"] * block["WChaMax"] / 100 : null;

    public static IEnumerable<string> OwnPoints(ModelBlock block, DerMode mode) =>
        mode == DerMode.ChargeLimit && IsChargeLimit(block) ? [Switches] : [];

    public static void PlanSetPoint(WritePlan plan, ModelBlock block, DerControls controls, Reversion? reversion)
    {
        if (controls.TargetW is { } watts)
        {
            var percent = plan.Percent(watts, block["WChaMax"]);
            plan.Arm(block, Timer, reversion);
            plan.Add(block, "OutWRte", percent);
            plan.Add(block, "InWRte", -percent);
            plan.Add(block, Switches, LimitsCharge | LimitsDischarge, StepKind.Enable);
        }
        else if (controls.MaxChargeW is null || !IsChargeLimit(block))
        {
            plan.Add(block, Switches, 0);
        }
    }

    public static void PlanChargeLimit(WritePlan plan, ModelBlock block, DerControls controls, Reversion? reversion)
    {
        // An installer's limit on discharging stays, and what is left of a set-point does not.
        var discharge = IsSetPoint(block) || block["OutWRte"] < 0 ? 0 : SwitchesOf(block) & LimitsDischarge;
        if (controls.MaxChargeW is { } watts)
        {
            // Where a fail-safe limit cannot be stored, keeping the last limit is nearer to it than lifting it.
            plan.Arm(block, Timer, reversion?.Fallback?.MaxChargeW is null ? reversion : null);
            if (discharge != (SwitchesOf(block) & LimitsDischarge))
            {
                // A device refuses a charge limit that is below the charging which it is forced to.
                plan.Add(block, "OutWRte", 100);
            }

            var (whole, step) = (block["WChaMax"] ?? 0, Math.Pow(10, block["InOutWRte_SF"] ?? 0));
            var percent = Math.Min(100, 100 * watts / whole);
            plan.Add(block, "InWRte", WritePlan.RoundedDown(percent, step, 100 * controls.LeastMaxChargeW / whole));
            plan.Add(block, Switches, LimitsCharge | discharge, StepKind.Enable);
        }
        else if (controls.TargetW is null || !IsSetPoint(block))
        {
            var wasOn = controls.Own?[Switches] is not null;
            if (wasOn || discharge != 0)
            {
                plan.Arm(block, Timer, null);
                plan.Add(block, "InWRte", 100);
            }

            plan.Add(block, Switches, (wasOn ? LimitsCharge : 0) | discharge, StepKind.Enable);
        }
    }

    private static int SwitchesOf(ModelBlock block) => (int)(block[Switches] ?? 0);

    private static bool IsSetPoint(ModelBlock block) =>
        SwitchesOf(block) == (LimitsCharge | LimitsDischarge) && block["OutWRte"] == -block["InWRte"];

    private static bool IsChargeLimit(ModelBlock block) =>
        (SwitchesOf(block) & LimitsCharge) != 0 && !IsSetPoint(block);
}

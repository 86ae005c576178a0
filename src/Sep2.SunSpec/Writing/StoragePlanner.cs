namespace Sep2.SunSpec;

/// <summary>
/// Model 124, which has only limits on charging and discharging. Where they meet, they are a set-point. A set-point
/// and a charge limit share its registers, so the release of one leaves what the other has just written.
/// </summary>
internal static class StoragePlanner
{
    public const int Model = 124;
    public const string ChargeRate = "InWRte";

    private const string DischargeRate = "OutWRte";
    private const string Switches = "StorCtl_Mod";
    private const string Timer = "InOutWRte_RvrtTms";
    private const int LimitsCharge = 1;
    private const int LimitsDischarge = 2;

    /// <summary>A hybrid inverter has the model even without a battery, and then says that it charges with 0 W.</summary>
    public static bool HasBattery(ModelBlock? block) => block?["WChaMax"] > 0;

    public static double? TargetW(ModelBlock block) =>
        IsSetPoint(block) ? block[DischargeRate] * block["WChaMax"] / 100 : null;

    public static double? MaxChargeW(ModelBlock block) =>
        IsChargeLimit(block) ? block[ChargeRate] * block["WChaMax"] / 100 : null;

    public static IEnumerable<string> OwnPoints(ModelBlock block, DerMode mode)
    {
        if (mode == DerMode.ChargeLimit && IsChargeLimit(block))
        {
            yield return Switches;
        }

        // A negative rate forces a discharge, which is no limit to go back to.
        if (mode == DerMode.TargetW && IsChargeLimit(block) && !(block[ChargeRate] < 0))
        {
            yield return ChargeRate;
        }

        if (mode == DerMode.TargetW && IsDischargeLimit(block))
        {
            yield return DischargeRate;
        }
    }

    public static void PlanSetPoint(WritePlan plan, ModelBlock block, DerControls controls, Reversion? reversion)
    {
        if (controls.TargetW is { } watts)
        {
            var percent = plan.Percent(watts, block["WChaMax"]);
            plan.Arm(block, Timer, reversion);
            plan.Add(block, DischargeRate, percent);
            plan.Add(block, ChargeRate, -percent);
            plan.Add(block, Switches, LimitsCharge | LimitsDischarge, StepKind.Enable);
        }
        else
        {
            PlanRelease(plan, block, controls);
        }
    }

    public static void PlanChargeLimit(WritePlan plan, ModelBlock block, DerControls controls, Reversion? reversion)
    {
        // An installer's limit on discharging stays, and what is left of a set-point does not.
        var discharge = IsDischargeLimit(block) ? LimitsDischarge : 0;
        if (controls.MaxChargeW is { } watts)
        {
            // Where a fail-safe limit cannot be stored, keeping the last limit is nearer to it than lifting it.
            plan.Arm(block, Timer, reversion?.Fallback?.MaxChargeW is null ? reversion : null);
            if (discharge != (SwitchesOf(block) & LimitsDischarge))
            {
                // A device refuses a charge limit that is below the charging which it is forced to.
                plan.Add(block, DischargeRate, 100);
            }

            var (whole, step) = (block["WChaMax"] ?? 0, Math.Pow(10, block["InOutWRte_SF"] ?? 0));
            var percent = Math.Min(100, 100 * watts / whole);
            plan.Add(block, ChargeRate, WritePlan.RoundedDown(percent, step, 100 * controls.LeastMaxChargeW / whole));
            plan.Add(block, Switches, LimitsCharge | discharge, StepKind.Enable);
        }
        else if (controls.TargetW is null || !IsSetPoint(block))
        {
            var wasOn = controls.Own?[Switches] is not null;
            if (wasOn || discharge != 0)
            {
                plan.Arm(block, Timer, null);
                plan.Add(block, ChargeRate, 100);
            }

            plan.Add(block, Switches, (wasOn ? LimitsCharge : 0) | discharge, StepKind.Enable);
        }
    }

    /// <summary>Ends a set-point. The installer's limits come back, and a charge limit that has just been written stays.</summary>
    private static void PlanRelease(WritePlan plan, ModelBlock block, DerControls controls)
    {
        var keepsChargeLimit = controls.MaxChargeW is not null && IsChargeLimit(block);
        var dischargePct = controls.Own?[DischargeRate];
        var chargePct = keepsChargeLimit ? null : controls.Own?[ChargeRate];
        if (dischargePct is null && chargePct is null && !keepsChargeLimit)
        {
            plan.Add(block, Switches, 0);
            return;
        }

        if (!keepsChargeLimit)
        {
            plan.Arm(block, Timer, null);
        }

        plan.Add(block, DischargeRate, dischargePct ?? 100);
        if (!keepsChargeLimit)
        {
            plan.Add(block, ChargeRate, chargePct ?? 100);
        }

        var charge = keepsChargeLimit || chargePct is not null ? LimitsCharge : 0;
        plan.Add(block, Switches, charge | (dischargePct is null ? 0 : LimitsDischarge), StepKind.Enable);
    }

    private static bool IsDischargeLimit(ModelBlock block) =>
        (SwitchesOf(block) & LimitsDischarge) != 0 && !IsSetPoint(block) && !(block[DischargeRate] < 0);

    private static int SwitchesOf(ModelBlock block) => (int)(block[Switches] ?? 0);

    private static bool IsSetPoint(ModelBlock block) =>
        SwitchesOf(block) == (LimitsCharge | LimitsDischarge) && block[DischargeRate] == -block[ChargeRate];

    private static bool IsChargeLimit(ModelBlock block) =>
        (SwitchesOf(block) & LimitsCharge) != 0 && !IsSetPoint(block);
}

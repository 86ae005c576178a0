namespace Sep2.SunSpec;

/// <summary>
/// Turns one mode into register writes. It has no I/O. The timer goes first and the enable last,
/// so that a link lost half way never leaves a new command running without its timer.
/// </summary>
internal sealed class ControlPlanner(ModelBlock block, DerRatings set, SunSpecOptions options)
{
    private readonly WritePlan _plan = new();

    public WritePlan Plan(DerMode mode, DerControls controls, Reversion? reversion)
    {
        if (mode == DerMode.Connect)
        {
            PlanConnect(controls.Connect ?? true, reversion);
        }
        else if (CurveModel.All.FirstOrDefault(model => model.Id == block.Id) is { } curves)
        {
            CurvePlanner.Plan(_plan, curves, block, controls.CurveOf(mode), reversion);
        }
        else if (block.Id == 704)
        {
            Plan704(mode, controls, reversion);
        }
        else
        {
            PlanOlder(mode, controls, reversion);
        }

        return _plan;
    }

    private static bool Sets(DerControls? controls, DerMode mode) =>
        mode == DerMode.PowerFactor ? controls?.PowerFactor is not null : controls?.NumberOf(mode) is not null;

    private void PlanConnect(bool connect, Reversion? reversion)
    {
        _plan.Arm(block, "Conn_RvrtTms", connect || reversion?.Fallback?.Connect == false ? null : reversion);
        _plan.Add(block, block.Id == 123 ? "Conn" : "ES", connect ? 1 : 0);
    }

    private void Plan704(DerMode mode, DerControls controls, Reversion? reversion)
    {
        var function = mode switch
        {
            DerMode.MaxLimW => "WMaxLimPct",
            DerMode.TargetW => "WSet",
            DerMode.TargetVar => "VarSet",
            _ => "PFWInj",
        };
        if (!Sets(controls, mode))
        {
            // A timer that still ran would bring its fallback into force.
            _plan.AddOptional(block, function + "EnaRvrt", 0);
            _plan.Add(block, function + "Ena", 0);
            return;
        }

        var fallback = Sets(reversion?.Fallback, mode) ? Values704(mode, function, reversion!.Fallback!, "Rvrt") : [];
        var fallsBack =
            fallback.Length > 0
            && block[function + "EnaRvrt"] is not null
            && fallback.All(value => block[value.Name] is not null);
        Array.ForEach(fallsBack ? fallback : [], value => _plan.Add(block, value.Name, value.Value));
        _plan.AddOptional(block, function + "EnaRvrt", fallsBack ? 1 : 0);
        _plan.Arm(block, function + "RvrtTms", fallsBack ? reversion : WithoutFallback(mode, reversion));
        _plan.Reverts = fallsBack && _plan.Reverts != Reverts.Never ? Reverts.ToFallback : _plan.Reverts;

        Array.ForEach(Values704(mode, function, controls, ""), value => _plan.Add(block, value.Name, value.Value));
        if (mode is DerMode.TargetW or DerMode.TargetVar)
        {
            _plan.AddOptional(
                block,
                function + "Mod",
                block[function] is null ? 0
                    : mode == DerMode.TargetW ? ControlReader.SetModeWatts
                    : ControlReader.SetModeVars
            );
        }

        _plan.Add(block, function + "Ena", 1);
    }

    private (string Name, double Value)[] Values704(
        DerMode mode,
        string function,
        DerControls controls,
        string suffix
    ) =>
        (mode, controls.NumberOf(mode) ?? 0) switch
        {
            (DerMode.PowerFactor, _) =>
            [
                ($"{function}{suffix}.PF", controls.PowerFactor!.Value.Value),
                ($"{function}{suffix}.Ext", controls.PowerFactor.Value.UnderExcited ? 1 : 0),
            ],
            (DerMode.MaxLimW, var limit) => [(function + suffix, Rounded(limit, controls.LeastMaxLimWPct))],
            (_, var target) when block[function] is not null => [(function + suffix, target)],
            (_, var target) => [($"{function}Pct{suffix}", Percent(target, set.MaxW))],
        };

    private void PlanOlder(DerMode mode, DerControls controls, Reversion? reversion)
    {
        var (timer, enable) = mode switch
        {
            DerMode.MaxLimW => ("WMaxLimPct_RvrtTms", "WMaxLim_Ena"),
            DerMode.TargetW => ("InOutWRte_RvrtTms", "StorCtl_Mod"),
            DerMode.TargetVar => ("VArPct_RvrtTms", "VArPct_Ena"),
            _ => ("OutPFSet_RvrtTms", "OutPFSet_Ena"),
        };
        if (!Sets(controls, mode))
        {
            _plan.Add(block, enable, 0);
            return;
        }

        _plan.Arm(block, timer, WithoutFallback(mode, reversion));
        var number = controls.NumberOf(mode) ?? 0;
        switch (mode)
        {
            case DerMode.MaxLimW:
                _plan.Add(block, "WMaxLimPct", Rounded(number, controls.LeastMaxLimWPct));
                break;
            case DerMode.TargetW:
                _plan.Add(block, "OutWRte", Percent(number, block["WChaMax"]));
                _plan.Add(block, "InWRte", -Percent(number, block["WChaMax"]));
                break;
            case DerMode.TargetVar:
                var ofMaxVar =
                    block["VArWMaxPct"] is null && (block["VArMaxPct"] is not null || block["VArPct_Mod"] == 2);
                _plan.Add(
                    block,
                    ofMaxVar ? "VArMaxPct" : "VArWMaxPct",
                    Percent(number, ofMaxVar ? ControlReader.MaxVar(set, number) : set.MaxW)
                );
                _plan.AddOptional(block, "VArPct_Mod", ofMaxVar ? 2 : 1);
                break;
            default:
                var factor = controls.PowerFactor!.Value;
                _plan.Add(
                    block,
                    "OutPFSet",
                    factor.Value == 1 || factor.UnderExcited != options.PositivePowerFactorIsOverExcited
                        ? factor.Value
                        : -factor.Value
                );
                break;
        }

        _plan.Add(block, enable, mode == DerMode.TargetW ? ControlReader.BothStorageLimits : 1);
    }

    // Where a fail-safe limit cannot be stored, keeping the last limit is nearer to it than lifting it.
    private static Reversion? WithoutFallback(DerMode mode, Reversion? reversion) =>
        mode == DerMode.MaxLimW && reversion?.Fallback?.MaxLimWPct < 100 ? null : reversion;

    private double Rounded(double limit, double? least)
    {
        const double Slack = 1e-9;
        var step = Math.Pow(10, block["WMaxLimPct_SF"] ?? 0);
        var rounded = WritePlan.RoundedDown(limit, step);
        return limit + Slack >= least && rounded + Slack < least ? rounded + step : rounded;
    }

    private double Percent(double value, double? whole)
    {
        if (value != 0 && !(Math.Abs(value) <= whole))
        {
            _plan.Fault ??= whole is null
                ? "The device takes a percentage, and does not say of what."
                : $"{value} is beyond the device's maximum of {whole}.";
        }

        return value == 0 ? 0 : 100 * value / whole.GetValueOrDefault();
    }
}

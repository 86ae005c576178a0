namespace Sep2.SunSpec;

/// <summary>
/// Turns one mode into register writes. It has no I/O. The timer goes first and the enable last,
/// so that a link lost half way never leaves a new command running without its timer.
/// </summary>
internal sealed class ControlPlanner(ModelSet models, ModelBlock block, SunSpecOptions options)
{
    private readonly WritePlan _plan = new();
    private readonly DerRatings _set = CapacityReader.SettingsOf(models);

    /// <summary>What setting the mode would replace or suspend.</summary>
    public OwnSettings ReadOwn(DerMode mode)
    {
        var names = mode switch
        {
            _ when block.Id == StoragePlanner.Model => StoragePlanner.OwnPoints(block, mode),
            DerMode.EnterService or DerMode.RampRate => GridPoints.NamesOf(mode, block),
            _ => ControlFunction.Of(block, mode)?.OwnPoints(block) ?? [],
        };
        var points = SlotLayout.Of(block.Id) is null
            ? names.Where(name => block[name] is not null).ToDictionary(name => name, name => block[name]!.Value)
            : SlotPlanner.OwnPoints(block);
        return new(points, ReactiveRivals.Enabled(mode, models));
    }

    public WritePlan Plan(DerMode mode, DerControls controls, Reversion? reversion)
    {
        var isSet = controls.ValueOf(mode) is not null;
        if (isSet && controls.Own is not null)
        {
            ReactiveRivals.Suspend(_plan, mode, models);
        }

        PlanMode(mode, controls, reversion);
        if (!isSet && controls.Own is { } own)
        {
            ReactiveRivals.Resume(_plan, own, models);
        }

        return _plan;
    }

    // Where a fail-safe limit cannot be stored, keeping the last limit is nearer to it than lifting it.
    private static Reversion? WithoutFallback(DerMode mode, Reversion? reversion) =>
        mode == DerMode.MaxLimW && reversion?.Fallback?.MaxLimWPct < 100 ? null : reversion;

    private void PlanMode(DerMode mode, DerControls controls, Reversion? reversion)
    {
        switch (mode)
        {
            case DerMode.Connect:
                PlanConnect(controls.Connect ?? true, reversion);
                break;
            case DerMode.ChargeLimit:
                StoragePlanner.PlanChargeLimit(_plan, block, controls, reversion);
                break;
            case DerMode.TargetW when block.Id == StoragePlanner.Model:
                StoragePlanner.PlanSetPoint(_plan, block, controls, reversion);
                break;
            case DerMode.VoltVar or DerMode.VoltWatt or DerMode.WattVar:
                CurveModel.Find(mode, models)!.Plan(_plan, block, controls.CurveOf(mode), controls.Own, reversion);
                break;
            case var _ when mode.IsGridSetting():
                new GridPlanner(_plan, block, controls.Own).Plan(mode, controls.Grid, reversion);
                break;
            default:
                PlanFunction(ControlFunction.Of(block, mode)!, controls, reversion);
                break;
        }
    }

    private void PlanConnect(bool connect, Reversion? reversion)
    {
        _plan.Arm(block, "Conn_RvrtTms", connect || reversion?.Fallback?.Connect == false ? null : reversion);
        _plan.Add(block, block.Id == 123 ? "Conn" : "ES", connect ? 1 : 0, StepKind.Enable);
    }

    private void PlanFunction(ControlFunction function, DerControls controls, Reversion? reversion)
    {
        if (controls.ValueOf(function.Mode) is null)
        {
            Release(function, controls.Own);
            return;
        }

        if (block.Id == 704)
        {
            Plan704(function, controls, reversion);
        }
        else
        {
            _plan.Arm(block, function.Timer, WithoutFallback(function.Mode, reversion));
            Plan123(function.Mode, controls);
        }

        _plan.Add(block, function.Enable, 1, StepKind.Enable);
    }

    private void Release(ControlFunction function, OwnSettings? own)
    {
        if (own?[function.Enable] is null)
        {
            // A timer that still ran would bring its fallback into force.
            _plan.AddOptional(block, function.EnableAfterTimer, 0);
            _plan.Add(block, function.Enable, 0);
            return;
        }

        // A mode that was on stays on: with its own values, or with one that leaves the device free.
        _plan.Arm(block, function.Timer, null);
        if (!function.Values.Any(name => own[name] is not null && block.Find(name)?.ScaleFactor is not null))
        {
            var written =
                block["VArPct_Mod"] == 2 && function.Mode == DerMode.TargetVar ? "VArMaxPct" : function.Values[0];
            _plan.Add(block, written, function.Neutral);
        }

        foreach (var name in function.Values.Where(name => own[name] is not null))
        {
            _plan.Add(block, name, own.Points[name]);
        }

        _plan.Add(block, function.Enable, 1, StepKind.Enable);
    }

    private void Plan704(ControlFunction function, DerControls controls, Reversion? reversion)
    {
        var (mode, stem) = (function.Mode, function.Enable[..^"Ena".Length]);
        var fallback = reversion?.Fallback?.ValueOf(mode) is null
            ? []
            : Values704(mode, stem, reversion.Fallback, "Rvrt");
        var fallsBack =
            fallback.Length > 0
            && block[function.EnableAfterTimer] is not null
            && fallback.All(value => block[value.Name] is not null);
        Array.ForEach(fallsBack ? fallback : [], value => _plan.Add(block, value.Name, value.Value));
        _plan.AddOptional(block, function.EnableAfterTimer, fallsBack ? 1 : 0);
        _plan.Arm(block, function.Timer, fallsBack ? reversion : WithoutFallback(mode, reversion));
        _plan.Reverts = fallsBack && _plan.Reverts != Reverts.Never ? Reverts.ToFallback : _plan.Reverts;

        Array.ForEach(Values704(mode, stem, controls, ""), value => _plan.Add(block, value.Name, value.Value));
        if (mode is DerMode.TargetW or DerMode.TargetVar)
        {
            var absolute = mode == DerMode.TargetW ? ControlReader.SetModeWatts : ControlReader.SetModeVars;
            _plan.AddOptional(block, stem + "Mod", block[stem] is null ? 0 : absolute);
        }
    }

    private (string Name, double Value)[] Values704(DerMode mode, string stem, DerControls controls, string suffix) =>
        (mode, controls.NumberOf(mode) ?? 0) switch
        {
            (DerMode.PowerFactor, _) =>
            [
                ($"{stem}{suffix}.PF", controls.PowerFactor!.Value.Value),
                ($"{stem}{suffix}.Ext", controls.PowerFactor.Value.UnderExcited ? 1 : 0),
            ],
            (DerMode.MaxLimW, _) => [(stem + suffix, RoundedLimit(controls))],
            (_, var target) when block[stem] is not null => [(stem + suffix, target)],
            (_, var target) => [($"{stem}Pct{suffix}", _plan.Percent(target, _set.MaxW))],
        };

    private void Plan123(DerMode mode, DerControls controls)
    {
        switch (mode)
        {
            case DerMode.MaxLimW:
                _plan.Add(block, "WMaxLimPct", RoundedLimit(controls));
                break;
            case DerMode.TargetVar:
                var vars = controls.TargetVar!.Value;
                var ofMaxVar =
                    block["VArWMaxPct"] is null && (block["VArMaxPct"] is not null || block["VArPct_Mod"] == 2);
                _plan.Add(
                    block,
                    ofMaxVar ? "VArMaxPct" : "VArWMaxPct",
                    _plan.Percent(vars, ofMaxVar ? ControlReader.MaxVar(_set, vars) : _set.MaxW)
                );
                _plan.AddOptional(block, "VArPct_Mod", ofMaxVar ? 2 : 1);
                break;
            default:
                var factor = controls.PowerFactor!.Value;
                var isPositive = factor.Value == 1 || factor.UnderExcited != options.PositivePowerFactorIsOverExcited;
                _plan.Add(block, "OutPFSet", isPositive ? factor.Value : -factor.Value);
                break;
        }
    }

    private double RoundedLimit(DerControls controls) =>
        WritePlan.RoundedDown(
            controls.MaxLimWPct!.Value,
            Math.Pow(10, block["WMaxLimPct_SF"] ?? 0),
            controls.LeastMaxLimWPct
        );
}

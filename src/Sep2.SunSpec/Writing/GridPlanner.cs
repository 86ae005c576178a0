namespace Sep2.SunSpec;

/// <summary>
/// Turns grid settings into register writes. They protect the grid, so a release goes back to the device's own values.
/// Where those are not known, it leaves what the device holds. It has no I/O.
/// </summary>
internal sealed class GridPlanner(WritePlan plan, ModelBlock block, OwnSettings? own)
{
    private const int RampOfMaxW = 1;

    public void Plan(DerMode mode, GridSettings ordered, Reversion? reversion)
    {
        switch (ordered.ValueOf(mode))
        {
            case TripCurves curves:
                PlanTripCurves(curves);
                break;
            case FrequencyDroop droop:
                PlanDroop(droop, reversion);
                break;
            case EnterService values:
                PlanEnterService(values);
                break;
            case double rate:
                PlanRamp(rate);
                break;
            case null when SlotLayout.Of(block.Id) is null:
                GridPoints.NamesOf(mode, block).ToList().ForEach(Restore);
                break;
            case null when own is { Points.Count: > 0 }:
                new SlotPlanner(plan, block).Release(own);
                break;
        }
    }

    private void PlanTripCurves(TripCurves ordered)
    {
        var slots = new SlotPlanner(plan, block);
        var values = slots.Baseline(own);
        foreach (var (group, curveOf) in GridPoints.TripCurves)
        {
            if (curveOf(ordered) is not { Points: var points })
            {
                continue;
            }

            if (!(points.Count <= block["NPt"]))
            {
                plan.Fault ??=
                    $"Model {block.Id} takes curves of up to {block["NPt"] ?? 0} points, not {points.Count}.";
            }

            values = values.Where(value => !value.Key.StartsWith(group, StringComparison.Ordinal)).ToDictionary();
            values[$"{group}.ActPt"] = points.Count;
            foreach (var (index, point) in points.Index())
            {
                Put(values, $"{group}.Pt[{index + 1}].{GridPoints.LevelOf(block)}", point.Level);
                Put(values, $"{group}.Pt[{index + 1}].Tms", point.Seconds);
            }
        }

        slots.Set(values, null);
    }

    private void PlanDroop(FrequencyDroop droop, Reversion? reversion)
    {
        var slots = new SlotPlanner(plan, block);
        var values = slots.Baseline(own);
        foreach (var (name, valueOf) in GridPoints.Droop)
        {
            Put(values, name, valueOf(droop));
        }

        // A timer could only switch the droop off. Where one should run after a lost link, the last is nearer to it.
        var hasFallback = reversion?.Fallback?.Grid.FrequencyDroop is not null || own?["Ena"] == 1;
        slots.Set(values, hasFallback ? null : reversion);
    }

    private void PlanEnterService(EnterService ordered)
    {
        foreach (var (name, valueOf) in GridPoints.EnterService)
        {
            if (valueOf(ordered) is { } value)
            {
                RequireFineEnough(name, value);
                plan.Add(block, name, value);
            }
            else
            {
                Restore(name);
            }
        }
    }

    private void PlanRamp(double rate)
    {
        var name = GridPoints.NamesOf(DerMode.RampRate, block).First();
        var step = Math.Pow(10, block.ExponentOf(block.Find(name)!) ?? 0);
        var rounded = WritePlan.RoundedDown(rate, step);
        if (!(rounded > 0))
        {
            plan.Fault ??= $"{name} of model {block.Id} counts in steps of {step} % a second, and cannot carry {rate}.";
        }

        plan.Add(block, name, rounded);
        plan.AddOptional(block, "WRmpRef", RampOfMaxW);
    }

    private void Restore(string name)
    {
        if (own?[name] is { } value)
        {
            plan.AddOptional(block, name, value);
        }
    }

    private void Put(Dictionary<string, double> values, string name, double value)
    {
        RequireFineEnough(SlotLayout.Of(block.Id)!.Prefix(1) + name, value);
        values[name] = value;
    }

    // A coarse scale factor would turn a trip after 0.16 s into one at once, or 61.2 Hz into 61.
    private void RequireFineEnough(string name, double value)
    {
        if (block.Find(name) is not { } point || block.ExponentOf(point) is not { } exponent)
        {
            return;
        }

        var step = Math.Pow(10, exponent);
        var tolerance = point.Unit switch
        {
            "Hz" => 0.005,
            "%" => 0.5,
            _ => 0.05 * Math.Abs(value),
        };
        if (Math.Abs((Math.Round(value / step) * step) - value) > tolerance + 1e-9)
        {
            plan.Fault ??= $"{name} of model {block.Id} counts in steps of {step}, and cannot carry {value}.";
        }
    }
}

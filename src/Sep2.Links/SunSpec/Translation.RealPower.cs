using Sep2.SunSpec;

namespace Sep2.Links;

public sealed partial class Translation
{
    private static Mode[] Targets => [Mode.TargetW, Mode.StorageTargetW, Mode.FixedWPct];

    private static Mode[] GenerationLimits =>
        [Mode.MaxLimWPct, Mode.GenLimW, Mode.MaxLimWInject, Mode.ExpLimW, Mode.VoltWatt];

    private static Mode[] LoadLimits => [Mode.LoadLimW, Mode.MaxLimWAbsorb, Mode.MaxLimPctWAbsorb, Mode.ImpLimW];

    /// <summary>It only draws power, so that is what its limit caps.</summary>
    private bool IsLoad => _set is { MaxDischargeW: 0, MaxChargeW: > 0 };

    /// <summary>What the rest of the site draws. Without a meter, the device is taken to be the site.</summary>
    private double OtherLoadW => _reading?.Der?.W - _reading?.Meter?.W ?? 0;

    private void TranslateRealPower()
    {
        var targets = InForce(Targets);
        targets.Skip(1).ToList().ForEach(mode => Lacks(mode, $"{targets[0]} sets the real power."));
        var target = targets.Count == 0 ? null : TargetOf(targets[0]);
        var (ceilings, floors) = (LimitsOf(GenerationLimits), LimitsOf(LoadLimits));
        if (target is { } wanted && _has.Contains(DerMode.TargetW))
        {
            var most = ceilings.Select(limit => limit.W).Append(_set.MaxW).Append(_set.MaxDischargeW).Min()
                ?? double.MaxValue;
            var least = floors.Select(limit => limit.W).Append(_set.MaxChargeW ?? _set.MaxW).Min() ?? double.MaxValue;
            Controls = Controls with { TargetW = Math.Clamp(wanted, -Math.Max(0, least), Math.Max(0, most)) + 0.0 };
            _carried.AddRange(
                ceilings
                    .Concat(floors)
                    .Where(limit => limit.W is not null)
                    .Select(limit => limit.Mode)
                    .Append(targets[0])
                    .Select(mode => (mode, (DerMode?)DerMode.TargetW))
            );
        }
        else if (target is { } capped && (IsLoad ? capped <= 0 : capped >= 0 && !(_set.MaxChargeW > 0)))
        {
            // A generator or load that takes no set-point comes as near as a limit lets it.
            (IsLoad ? floors : ceilings).Add(
                new(targets[0], Math.Abs(capped), PercentOf(targets[0], Math.Abs(capped)))
            );
        }

        var (capping, moot) = IsLoad ? (floors, ceilings) : (ceilings, _set.MaxChargeW > 0 ? [] : floors);
        moot.ForEach(limit => Carry(limit.Mode, null));
        if (_has.Contains(DerMode.MaxLimW))
        {
            Controls = Controls with
            {
                MaxLimWPct = capping.Min(limit => limit.Pct),
                LeastMaxLimWPct = IsLoad ? 100 * _orders.LawfulMinimumW / _set.MaxW : null,
            };
            capping.FindAll(limit => limit.Pct is not null).ForEach(limit => Carry(limit.Mode, DerMode.MaxLimW));
        }
    }

    private double? TargetOf(Mode mode) =>
        (mode == Mode.FixedWPct, AmountOf(mode)) switch
        {
            (true, < 0 and var pct) => pct * Needs(mode, _set.MaxChargeW, "the charge rating") / 100,
            (true, var pct) => pct * Needs(mode, _set.MaxW, "the power rating") / 100,
            var (_, watts) => watts,
        };

    private List<Limit> LimitsOf(Mode[] modes) =>
        [
            .. InForce(modes)
                .Select(
                    Limit? (mode) =>
                    {
                        if (mode == Mode.MaxLimWPct || mode == Mode.MaxLimPctWAbsorb)
                        {
                            var whole = mode == Mode.MaxLimWPct ? _set.MaxW : _set.MaxChargeW ?? _set.MaxW;
                            return new Limit(mode, AmountOf(mode) * whole / 100, AmountOf(mode));
                        }

                        var watts =
                            mode == Mode.VoltWatt
                                ? VoltWattLimit()
                                : AmountOf(mode)
                                    + (
                                        mode == Mode.ExpLimW ? OtherLoadW
                                        : mode == Mode.ImpLimW ? -OtherLoadThatCountsW(AmountOf(mode))
                                        : 0
                                    );
                        return watts is { } limit ? new Limit(mode, limit, PercentOf(mode, limit)) : null;
                    }
                )
                .OfType<Limit>(),
        ];

    /// <summary>The rest of the site never leaves the device less of an import limit than its lawful minimum.</summary>
    private double OtherLoadThatCountsW(double? importLimitW) =>
        importLimitW - _orders.LawfulMinimumW is { } spareW ? Math.Min(OtherLoadW, Math.Max(0, spareW)) : OtherLoadW;

    private double? PercentOf(Mode mode, double watts) =>
        Needs(mode, _set.MaxW > 0 ? _set.MaxW : null, "the power rating") is { } whole
            ? Math.Clamp(100 * watts / whole, 0, 100)
            : null;

    private double? VoltWattLimit()
    {
        var curve = CurveOf(Mode.VoltWatt);
        if (curve is not null && _has.Contains(DerMode.VoltWatt))
        {
            Controls = Controls with { VoltWatt = curve };
            Carry(Mode.VoltWatt, DerMode.VoltWatt);
            return null;
        }

        return
            curve is { Base: SunSpec.CurveBase.MaxW }
            && Needs(Mode.VoltWatt, VoltagePct, "the voltage and its nominal value") is { } voltage
            ? curve.At(voltage) * Needs(Mode.VoltWatt, _set.MaxW, "the power rating") / 100
            : null;
    }

    private sealed record Limit(Mode Mode, double? W, double? Pct);
}

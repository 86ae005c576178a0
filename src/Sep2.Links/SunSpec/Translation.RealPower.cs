using Sep2.SunSpec;

namespace Sep2.Links;

public sealed partial class Translation
{
    internal static Mode[] Targets => [Mode.TargetW, Mode.StorageTargetW, Mode.FixedWPct];

    private static Mode[] GenerationLimits =>
        [Mode.MaxLimWPct, Mode.GenLimW, Mode.MaxLimWInject, Mode.ExpLimW, Mode.VoltWatt];

    private static Mode[] LoadLimits => [Mode.LoadLimW, Mode.MaxLimWAbsorb, Mode.MaxLimPctWAbsorb, Mode.ImpLimW];

    /// <summary>It only draws power, so that is what its limit caps.</summary>
    private bool IsLoad => _set is { MaxDischargeW: 0, MaxChargeW: > 0 };

    private bool HasBattery =>
        _set.MaxChargeW is { } chargeW ? chargeW > 0 && !IsLoad : _set.MaxWh > 0 || _capacity.HasStateOfCharge;

    /// <summary>What the rest of the site draws, where that is measured now.</summary>
    private double? OtherLoadW => _reading?.Der?.W - _reading?.Meter?.W;

    private void TranslateRealPower()
    {
        var (ceilings, floors) = (LimitsOf(GenerationLimits), LimitsOf(LoadLimits));
        if (ChooseTarget() is var (mode, watts))
        {
            if (_has.Contains(DerMode.TargetW))
            {
                SetTarget(mode, watts, ceilings, floors);
            }
            else if (IsLoad ? watts <= 0 : watts >= 0 && !HasBattery)
            {
                // A generator or load that takes no set-point comes as near as a limit lets it.
                (IsLoad ? floors : ceilings).Add(new(mode, Math.Abs(watts)));
            }
        }

        if (IsLoad || !HasBattery)
        {
            // No power flows that way.
            (IsLoad ? ceilings : floors).ForEach(limit => Carry(limit.Mode, null));
        }
        else if (Controls.TargetW is null && _has.Contains(DerMode.ChargeLimit))
        {
            SetChargeLimit(floors);
        }

        if (_has.Contains(DerMode.MaxLimW))
        {
            SetLimit(IsLoad ? floors : ceilings);
        }
    }

    private (Mode Mode, double Watts)? ChooseTarget()
    {
        var targets = InForce(Targets);
        if (!HasBattery && targets.Remove(Mode.StorageTargetW))
        {
            Lacks(Mode.StorageTargetW, $"The device has no battery to follow {Mode.StorageTargetW}.");
        }

        if (targets is not [var mode, .. var others])
        {
            return null;
        }

        others.ForEach(other => Lacks(other, $"{mode} sets the real power."));
        if (SunSpecCapability.WhyNoFlow(AmountOf(mode), SunSpecCapability.RatingsOf(_set)) is { } reason)
        {
            Lacks(mode, reason);
            return null;
        }

        return TargetOf(mode) is { } watts ? (mode, watts) : null;
    }

    private void SetTarget(Mode mode, double watts, List<Limit> ceilings, List<Limit> floors)
    {
        var most = ceilings.Select(limit => limit.W).Append(_set.MaxW).Append(_set.MaxDischargeW).Min()
            ?? double.MaxValue;
        var least = floors.Select(limit => limit.W).Append(_set.MaxChargeW ?? _set.MaxW).Min() ?? double.MaxValue;
        Controls = Controls with { TargetW = Math.Clamp(watts, -Math.Max(0, least), Math.Max(0, most)) + 0.0 };
        foreach (var limit in ceilings.Concat(floors).Where(limit => limit.W is not null))
        {
            Carry(limit.Mode, DerMode.TargetW);
        }

        Carry(mode, DerMode.TargetW);
    }

    private void SetChargeLimit(List<Limit> limits)
    {
        if (limits.Min(limit => limit.W) is { } watts)
        {
            Controls = Controls with { MaxChargeW = Math.Max(0, watts), LeastMaxChargeW = _orders.LawfulMinimumW };
            limits.FindAll(limit => limit.W is not null).ForEach(limit => Carry(limit.Mode, DerMode.ChargeLimit));
        }
    }

    private void SetLimit(List<Limit> limits)
    {
        var shares = limits.ConvertAll(limit => (limit.Mode, Pct: limit.Pct ?? PercentOf(limit.Mode, limit.W!.Value)));
        Controls = Controls with
        {
            MaxLimWPct = shares.Min(limit => limit.Pct),
            LeastMaxLimWPct = IsLoad ? 100 * _orders.LawfulMinimumW / _set.MaxW : null,
        };
        shares.FindAll(limit => limit.Pct is not null).ForEach(limit => Carry(limit.Mode, DerMode.MaxLimW));
    }

    private double? TargetOf(Mode mode) =>
        (mode == Mode.FixedWPct, AmountOf(mode)) switch
        {
            (true, < 0 and var pct) => pct * Needs(mode, _set.MaxChargeW, "the charge rating") / 100,
            (true, var pct) => pct * Needs(mode, _set.MaxW, "the power rating") / 100,
            var (_, watts) => watts,
        };

    private List<Limit> LimitsOf(Mode[] modes) => [.. InForce(modes).Select(LimitOf).OfType<Limit>()];

    private Limit? LimitOf(Mode mode)
    {
        if (mode == Mode.VoltWatt)
        {
            return VoltWattLimit() is { } watts ? new(mode, watts) : null;
        }

        var amount = AmountOf(mode)!.Value;
        if (mode.IsPercentOfRating)
        {
            var whole = mode.Limits == PowerFlow.Injection ? _set.MaxW : _set.MaxChargeW ?? _set.MaxW;
            return new(mode, amount * whole / 100, amount);
        }

        // Without a meter, the device is taken to be the site. A meter that has failed never loosens a limit.
        var lastLoadW = _orders.LastOtherLoadW ?? 0;
        if (mode == Mode.ExpLimW)
        {
            return new(mode, amount + (OtherLoadW ?? Math.Min(0, lastLoadW)));
        }

        if (mode == Mode.ImpLimW)
        {
            // The rest of the site never leaves the device less than its lawful minimum.
            var spareW = amount - _orders.LawfulMinimumW is { } aboveMinimum
                ? Math.Max(0, aboveMinimum)
                : double.MaxValue;
            // Behind a meter that has failed before it was ever read, the rest of the site may be drawing all of it.
            var isLoadUnknown = _orders.LastOtherLoadW is null && _reading?.MeterFault is not null;
            var assumedLoadW = isLoadUnknown ? amount : Math.Max(0, lastLoadW);
            return new(mode, amount - Math.Min(OtherLoadW ?? assumedLoadW, spareW));
        }

        return new(mode, amount);
    }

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

        return curve is { Base: SunSpec.CurveBase.MaxW } && VoltagePctFor(Mode.VoltWatt) is { } voltage
            ? curve.At(voltage) * Needs(Mode.VoltWatt, _set.MaxW, "the power rating") / 100
            : null;
    }

    /// <param name="Pct">Only where it was ordered as a percentage.</param>
    private sealed record Limit(Mode Mode, double? W, double? Pct = null);
}

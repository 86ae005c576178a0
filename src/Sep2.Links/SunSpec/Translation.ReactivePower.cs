using Sep2.SunSpec;

namespace Sep2.Links;

public sealed partial class Translation
{
    private static Mode[] ReactiveModes =>
        [Mode.TargetVar, Mode.FixedVarPct, Mode.FixedPFInjectW, Mode.FixedPFAbsorbW, Mode.VoltVar, Mode.WattVar];

    // A set-point says where the power is going, and a measurement only where it was.
    private double? RealPower => Controls.TargetW ?? _reading?.Der?.W;

    // A device follows one reactive mode at a time. The two power factors are one, since only one direction of power can apply.
    private void TranslateReactivePower()
    {
        var given = InForce(ReactiveModes);
        if (given is not [var mode, ..])
        {
            return;
        }

        var chosen = given.FindAll(other =>
            other == mode || (mode.Kind, other.Kind) is (ModeKind.PowerFactor, ModeKind.PowerFactor)
        );
        given.Except(chosen).ToList().ForEach(other => Lacks(other, $"{mode} sets the reactive power."));
        if (FollowsByItself(chosen) || !_has.Contains(DerMode.TargetVar) || ReactivePowerFor(mode) is not { } reactive)
        {
            return;
        }

        Controls = Controls with
        {
            TargetVar = Math.Clamp(reactive, -(MaxVar(-1) ?? double.MaxValue), MaxVar(1) ?? double.MaxValue) + 0.0,
        };
        chosen.ForEach(carried => Carry(carried, DerMode.TargetVar));
    }

    private bool FollowsByItself(List<Mode> chosen)
    {
        var mode = chosen[0];
        var (carrier, controls) = _orders.Modes[mode] switch
        {
            ModeValue.FixedPowerFactor(var pf, var excitation) when chosen.Count == 1 && mode == Mode.FixedPFInjectW =>
                (DerMode.PowerFactor, Controls with { PowerFactor = new((double)pf, excitation == Excitation.Under) }),
            ModeValue.Follow when CurveOf(mode) is { } curve => mode == Mode.VoltVar
                ? (DerMode.VoltVar, Controls with { VoltVar = curve })
                : (DerMode.WattVar, Controls with { WattVar = curve }),
            _ => default,
        };
        if (controls is null || !_has.Contains(carrier))
        {
            return false;
        }

        Controls = controls;
        Carry(mode, carrier);
        return true;
    }

    private double? ReactivePowerFor(Mode mode) =>
        _orders.Modes[mode] switch
        {
            ModeValue.Amount(var amount) => (double)amount,
            ModeValue.VarShare(var pct, var of) => Share(mode, (double)pct, DerCurves.BaseOf(of)),
            ModeValue.FixedPowerFactor => Needs(mode, RealPower, "the real power") is { } power
                ? AtPowerFactor(power)
                : null,
            _ when CurveOf(mode) is { } curve => (
                mode == Mode.VoltVar
                    ? VoltagePctFor(mode)
                    : Needs(mode, _set.MaxW > 0 ? 100 * RealPower / _set.MaxW : null, "the real power and its rating")
            )
                is { } x
                ? Share(mode, curve.At(x), curve.Base)
                : null,
            _ => null,
        };

    // Where the ratings cannot carry both, a real set-point gives way, so that the power factor holds.
    private double AtPowerFactor(double power)
    {
        if (
            _orders.Modes[power < 0 ? Mode.FixedPFAbsorbW : Mode.FixedPFInjectW]
            is not ModeValue.FixedPowerFactor
            (var pf, var excitation)
        )
        {
            return 0;
        }

        var (ratio, sign) = (Math.Tan(Math.Acos((double)pf)), excitation == Excitation.Under ? -1 : 1);
        if (Controls.TargetW is not null)
        {
            power = Math.CopySign(
                new[] { Math.Abs(power), _set.MaxVA * (double)pf, ratio > 0 ? MaxVar(sign) / ratio : null }
                    .Min()!
                    .Value,
                power
            );
            Controls = Controls with { TargetW = power };
        }

        return sign * Math.Abs(power) * ratio;
    }

    private double? Share(Mode mode, double pct, SunSpec.CurveBase of) =>
        pct
        * Needs(
            mode,
            of switch
            {
                SunSpec.CurveBase.MaxVar => MaxVar(pct),
                SunSpec.CurveBase.AvailableVar => _set.MaxVA is { } apparent && RealPower is { } power
                    ? Math.Min(Math.Sqrt(Math.Max(0, (apparent * apparent) - (power * power))), MaxVar(pct) ?? apparent)
                    : null,
                _ => _set.MaxW,
            },
            "the rating that it is a share of"
        )
        / 100;

    private double? MaxVar(double sign) => sign < 0 ? _set.MaxVarNeg ?? _set.MaxVar : _set.MaxVar;
}

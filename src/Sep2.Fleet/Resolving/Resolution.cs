using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>
/// Decides what applies while one set of orders is in force, by rules 1 to 4 of "Who wins" in the manual. Rule 5, the
/// lawful minimum, is applied in <see cref="Claim"/>.
/// </summary>
internal sealed class Resolution
{
    private readonly DeviceTraits _device;
    private readonly Interval _interval;

    // The winners, under the modes in which they were ordered.
    private readonly ShortMap<Mode, Claim> _winners = new();

    // For each winner, the best order that has lost to it.
    private readonly ShortMap<Claim, Order> _runnersUp = new();

    // What goes to the device, under the modes in which it is sent.
    private readonly ShortMap<Mode, Sent> _sent = new();
    private readonly List<BoundMode> _bound = [];

    public Resolution(List<Claim> bestFirst, DeviceTraits device, Interval interval)
    {
        _device = device;
        _interval = interval;
        var independent = ChooseWinners(bestFirst);
        DisplaceDefaultsInOtherModes(independent);
        AddIndependentLimits(independent);
        foreach (var winner in _winners.Values())
        {
            SendIfTighter(winner.Forms[0], winner);
        }

        if (bestFirst.Exists(IsBinding))
        {
            // The tightest goes first, so that it is the one that the losers name.
            var bindings = bestFirst.FindAll(IsBinding);
            ApplyBindingControls(
                bindings is [_] ? bindings : [.. bindings.OrderBy(binding => binding.Setting.Number())]
            );
        }
    }

    public List<Loss> Losses { get; } = [];

    public DesiredState ToState(Interval interval)
    {
        var applied = Array.ConvertAll(_sent.Values(), sent => new AppliedMode(sent.Setting, sent.Claim.Order)
        {
            IsRaisedToMinimum = sent.Claim.Setting != sent.Claim.Ordered,
        });
        applied.AsSpan().Sort((one, other) => one.Setting.Mode.Ordinal - other.Setting.Mode.Ordinal);
        return new(interval, ImmutableCollectionsMarshal.AsImmutableArray(applied)) { Bound = [.. _bound] };
    }

    private static bool IsBinding(Claim claim) => claim.Order.Kind == OrderKind.Binding;

    /// <summary>One order may give a quantity in several modes, and the two power factors are for opposite flows.</summary>
    private static bool CanApplyTogether(Claim one, Claim other) =>
        one.Order == other.Order || (one.Mode.Kind == ModeKind.PowerFactor && other.Mode.Kind == ModeKind.PowerFactor);

    private static LossReason ReasonOfRank(Claim loser, Claim winner)
    {
        if (loser.Order.Kind == OrderKind.Default)
        {
            return winner.Order.Kind == OrderKind.Default ? LossReason.Primacy : LossReason.Control;
        }

        return winner.Order.Rank.BeatsByPrimacy(loser.Order.Rank) ? LossReason.Primacy : LossReason.Newer;
    }

    /// <summary>Rule 1: an order that the device cannot carry displaces nothing.</summary>
    private bool DropIfItCannotApply(Claim claim)
    {
        if (claim.Forms.IsEmpty || claim.IsGivenUp)
        {
            Losses.Add(claim.LostTo(null, claim.Forms.IsEmpty ? LossReason.Unsupported : LossReason.NotResumed));
            return true;
        }

        return false;
    }

    /// <summary>Rule 2: the claim with the best rank is the one winner for its physical quantity.</summary>
    /// <returns>The limits that do not compete with the winners, but add to them.</returns>
    private List<Claim> ChooseWinners(List<Claim> bestFirst)
    {
        var leaders = new ShortMap<Mode, Claim>();
        var independent = new List<Claim>();
        foreach (var claim in bestFirst)
        {
            if (IsBinding(claim) || DropIfItCannotApply(claim))
            {
                continue;
            }

            if (claim.Order.IsIndependent)
            {
                independent.Add(claim);
                continue;
            }

            var leader = leaders.GetOrAdd(claim.Quantity, claim);
            if (!CanApplyTogether(leader, claim))
            {
                Override(claim, leader);
            }
            else if (claim.Order.Kind == OrderKind.Share && claim.Mode.Limits is not null)
            {
                independent.Add(claim);
            }
            else if (_winners.GetOrAdd(claim.Mode, claim) is var winner && winner != claim)
            {
                Override(claim, winner);
            }
        }

        return independent;
    }

    private void Override(Claim loser, Claim winner)
    {
        var isRunnerUp = _runnersUp.GetOrAdd(winner, loser.Order) == loser.Order;
        Losses.Add(
            new(loser.Order, loser.Ordered, ReasonOfRank(loser, winner), winner.Order) { IsRunnerUp = isRunnerUp }
        );
        var isForGood = loser.Order.Resumption switch
        {
            Resumption.Never => true,
            Resumption.AfterOtherModes => loser.Mode == winner.Mode,
            _ => false,
        };
        loser.IsGivenUp = isForGood && _interval.End > loser.Order.KnownSince;
    }

    /// <summary>
    /// Rule 3: an envelope beats a default. One that is sent in another mode, such as <c>expLimW</c> as
    /// <c>maxLimWPct</c>, also beats a default in that other mode.
    /// </summary>
    private void DisplaceDefaultsInOtherModes(List<Claim> limits)
    {
        foreach (var limit in limits)
        {
            var sentAs = limit.Forms[0].Mode;
            var isStandIn =
                limit.Order.Kind == OrderKind.Envelope && sentAs != limit.Mode && sentAs.Limits == PowerFlow.Injection;
            if (isStandIn && _winners[sentAs] is { Order.Kind: OrderKind.Default } fallback)
            {
                Override(fallback, limit);
                _winners.Remove(sentAs);
            }
        }
    }

    /// <summary>Rule 3: limits from independent sources add up to the tightest. Only a control of a better primacy lifts a station's.</summary>
    private void AddIndependentLimits(List<Claim> limits)
    {
        var ranked = _winners.Copy();
        foreach (var limit in limits)
        {
            var holder = _winners[limit.Mode];
            var control = limit.Order.Kind == OrderKind.Envelope ? null : ranked[limit.Mode];
            if (control is not null && control.Order.Rank.BeatsByPrimacy(limit.Order.Rank))
            {
                Override(limit, control);
            }
            else if (holder is null)
            {
                _winners.Set(limit.Mode, limit);
            }
            else if (holder.Order.Kind == OrderKind.Default && limit.Order.IsIndependent)
            {
                Override(holder, limit);
                _winners.Set(limit.Mode, limit);
            }
            else if (Clamps.IsTighter(limit.Setting, holder.Setting, _device.Ratings))
            {
                Losses.Add(holder.LostTo(limit, LossReason.TighterLimit));
                _winners.Set(limit.Mode, limit);
            }
            else
            {
                Losses.Add(limit.LostTo(holder, LossReason.TighterLimit));
            }
        }
    }

    /// <summary>Several limits may go out in one mode. Of two that are equal, a binding one is the source.</summary>
    private void SendIfTighter(ModeSetting setting, Claim claim)
    {
        if (_sent[setting.Mode] is not { } held)
        {
            _sent.Set(setting.Mode, new(setting, claim));
            return;
        }

        var winsTies = claim.Order.Kind == OrderKind.Binding && held.Claim.Order.Kind != OrderKind.Binding;
        var takesOver = winsTies
            ? !Clamps.IsTighter(held.Setting, setting, _device.Ratings)
            : Clamps.IsTighter(setting, held.Setting, _device.Ratings);
        if (takesOver)
        {
            Replace(held.Claim, setting, claim);
        }
        else if (claim.Order.Kind != OrderKind.Binding && claim.Order != held.Claim.Order)
        {
            Losses.Add(claim.LostTo(held.Claim, LossReason.TighterLimit));
        }
    }

    private void Replace(Claim loser, ModeSetting setting, Claim winner)
    {
        _sent.Set(setting.Mode, new(setting, winner));

        // A binding control that is looser than another still holds.
        if (loser.Order.Kind != OrderKind.Binding && loser.Order != winner.Order)
        {
            var reason = winner.Order.Kind == OrderKind.Binding ? LossReason.Binding : LossReason.TighterLimit;
            Losses.Add(loser.LostTo(winner, reason));
        }
    }

    /// <summary>Rule 4: binding controls come last. All of them apply, and they clamp every limit and set-point.</summary>
    private void ApplyBindingControls(List<Claim> bindings)
    {
        foreach (var binding in bindings)
        {
            foreach (var form in binding.Forms)
            {
                SendIfTighter(form, binding);
                _bound.Add(new(binding.Order, form.Mode) { Form = form });
            }

            var isEnforced = StandIns.AreEnough(binding.Forms, binding.Setting, _device);
            ClampSetPoints(binding, isEnforced);
            if (!isEnforced)
            {
                HoldBySetPoint(binding);
            }
        }
    }

    private void ClampSetPoints(Claim binding, bool isEnforced)
    {
        foreach (var (setPoint, source) in Array.FindAll(_sent.Values(), sent => sent.Setting.Mode.IsSetPoint))
        {
            var clamped = Clamps.Clamp(setPoint, binding.Setting, _device.Ratings, isEnforced);
            if (clamped != setPoint)
            {
                Replace(source, clamped, binding);
            }
        }
    }

    /// <summary>On a device that has no mode for a binding control, only the set-point can keep it.</summary>
    private void HoldBySetPoint(Claim binding)
    {
        var setPoints = _sent
            .Values()
            .Select(sent => sent.Setting.Mode)
            .Where(mode => Clamps.CanBound(binding.Setting, mode))
            .ToList();
        if (setPoints.Count == 0 && StandIns.SetPointFor(binding.Setting, _device) is { } setPoint)
        {
            _sent.Set(setPoint.Mode, new(setPoint, binding));
            setPoints.Add(setPoint.Mode);
        }

        _bound.AddRange(setPoints.Select(mode => new BoundMode(binding.Order, mode)));
        if (setPoints.Count == 0 && binding.Forms.IsEmpty)
        {
            Losses.Add(binding.LostTo(null, LossReason.Unsupported));
        }
    }

    private sealed record Sent(ModeSetting Setting, Claim Claim);
}

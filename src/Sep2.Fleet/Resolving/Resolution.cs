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
    private readonly Dictionary<Mode, Claim> _winners = [];

    // For each winner, the best order that has lost to it.
    private readonly Dictionary<Claim, Order> _runnersUp = [];

    // What goes to the device, under the modes in which it is sent.
    private readonly Dictionary<Mode, (ModeSetting Setting, Claim Claim)> _sent = [];
    private readonly List<BoundMode> _bound = [];

    public Resolution(IEnumerable<Claim> bestFirst, DeviceTraits device, Interval interval)
    {
        _device = device;
        _interval = interval;
        var byKind = bestFirst.ToLookup(claim => claim.Order.Kind == OrderKind.Binding);
        var independent = ChooseWinners(DropWhatCannotApply(byKind[false]));
        DisplaceDefaultsInOtherModes(independent);
        AddIndependentLimits(independent);
        foreach (var winner in _winners.Values)
        {
            SendIfTighter(winner.Forms[0], winner);
        }

        // The tightest goes first, so that it is the one that the losers name.
        ApplyBindingControls([.. byKind[true].OrderBy(binding => binding.Setting.Number())]);
    }

    public List<Loss> Losses { get; } = [];

    public DesiredState ToState(Interval interval)
    {
        var applied = _sent
            .Values.OrderBy(sent => sent.Setting.Mode.Ordinal)
            .Select(sent => new AppliedMode(sent.Setting, sent.Claim.Order)
            {
                IsRaisedToMinimum = sent.Claim.Setting != sent.Claim.Ordered,
            });
        return new(interval, [.. applied]) { Bound = [.. _bound] };
    }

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
    private IEnumerable<Claim> DropWhatCannotApply(IEnumerable<Claim> claims)
    {
        foreach (var claim in claims)
        {
            if (claim.Forms.IsEmpty)
            {
                Losses.Add(claim.LostTo(null, LossReason.Unsupported));
            }
            else if (claim.IsGivenUp)
            {
                Losses.Add(claim.LostTo(null, LossReason.NotResumed));
            }
            else
            {
                yield return claim;
            }
        }
    }

    /// <summary>Rule 2: the claim with the best rank is the one winner for its physical quantity.</summary>
    /// <returns>The limits that do not compete with the winners, but add to them.</returns>
    private List<Claim> ChooseWinners(IEnumerable<Claim> bestFirst)
    {
        var leaders = new Dictionary<Mode, Claim>();
        var independent = new List<Claim>();
        foreach (var claim in bestFirst)
        {
            if (claim.Order.IsIndependent)
            {
                independent.Add(claim);
                continue;
            }

            leaders.TryAdd(claim.Quantity, claim);
            var leader = leaders[claim.Quantity];
            if (!CanApplyTogether(leader, claim))
            {
                Override(claim, leader);
            }
            else if (claim.Order.Kind == OrderKind.Share && claim.Mode.Limits is not null)
            {
                independent.Add(claim);
            }
            else if (!_winners.TryAdd(claim.Mode, claim))
            {
                Override(claim, _winners[claim.Mode]);
            }
        }

        return independent;
    }

    private void Override(Claim loser, Claim winner)
    {
        var isRunnerUp = !_runnersUp.TryGetValue(winner, out var runnerUp) || runnerUp == loser.Order;
        _runnersUp.TryAdd(winner, loser.Order);
        Losses.Add(loser.LostTo(winner, ReasonOfRank(loser, winner)) with { IsRunnerUp = isRunnerUp });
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
            if (isStandIn && _winners.GetValueOrDefault(sentAs) is { Order.Kind: OrderKind.Default } fallback)
            {
                Override(fallback, limit);
                _winners.Remove(sentAs);
            }
        }
    }

    /// <summary>Rule 3: limits from independent sources add up to the tightest. Only a control of a better primacy lifts a station's.</summary>
    private void AddIndependentLimits(List<Claim> limits)
    {
        var ranked = new Dictionary<Mode, Claim>(_winners);
        foreach (var limit in limits)
        {
            var holder = _winners.GetValueOrDefault(limit.Mode);
            var control = limit.Order.Kind == OrderKind.Envelope ? null : ranked.GetValueOrDefault(limit.Mode);
            if (control is not null && control.Order.Rank.BeatsByPrimacy(limit.Order.Rank))
            {
                Override(limit, control);
            }
            else if (holder is null)
            {
                _winners[limit.Mode] = limit;
            }
            else if (holder.Order.Kind == OrderKind.Default && limit.Order.IsIndependent)
            {
                Override(holder, limit);
                _winners[limit.Mode] = limit;
            }
            else if (Clamps.IsTighter(limit.Setting, holder.Setting, _device.Ratings))
            {
                Losses.Add(holder.LostTo(limit, LossReason.TighterLimit));
                _winners[limit.Mode] = limit;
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
        if (!_sent.TryGetValue(setting.Mode, out var held))
        {
            _sent[setting.Mode] = (setting, claim);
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
        _sent[setting.Mode] = (setting, winner);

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
                _bound.Add(new(binding.Order, form.Mode));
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
        foreach (var (setPoint, source) in _sent.Values.Where(sent => sent.Setting.Mode.IsSetPoint).ToList())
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
        var setPoints = _sent.Keys.Where(mode => Clamps.CanBound(binding.Setting, mode)).ToList();
        if (setPoints.Count == 0 && StandIns.SetPointFor(binding.Setting, _device) is { } setPoint)
        {
            _sent[setPoint.Mode] = (setPoint, binding);
            setPoints.Add(setPoint.Mode);
        }

        _bound.AddRange(setPoints.Select(mode => new BoundMode(binding.Order, mode)));
        if (setPoints.Count == 0 && binding.Forms.IsEmpty)
        {
            Losses.Add(binding.LostTo(null, LossReason.Unsupported));
        }
    }
}

namespace Sep2.Fleet;

/// <summary>What a member can do for a target during one stretch of time. Both bounds are magnitudes.</summary>
/// <param name="BoundW">Where a control outranks the schedule: what the member does instead of a share.</param>
internal readonly record struct Offer(long InjectW, long AbsorbW, long? BoundW);

/// <summary>What a member's ratings and its other orders leave for a share, through time. It is read from start to end.</summary>
internal sealed class OfferTimeline
{
    private readonly List<(DateTimeOffset Start, Offer Offer)> _changes = [];
    private readonly DeviceTraits _traits;
    private readonly Mode? _mode;
    private readonly decimal _ratedInjectW;
    private readonly decimal _ratedAbsorbW;
    private readonly TrialShares _trials;
    private HashSet<Control>? _affected;
    private Offer _current;
    private int _next;

    /// <param name="mode">The mode in which the member takes a share, if there is one.</param>
    /// <param name="orders">All that apply to the member, without the shares that are being planned.</param>
    public OfferTimeline(DeviceTraits traits, Ratings least, Mode? mode, List<Order> orders, TrialShares trials)
    {
        _traits = traits;
        _mode = mode;
        _trials = trials;
        _ratedInjectW = least.InjectW();
        _ratedAbsorbW = mode == Mode.MaxLimWPct ? 0 : least.AbsorbW();
        _current = OfferUnder(ModeSet.Empty, isOutranked: false);
        if (orders.Count > 0)
        {
            Resolve(orders);
        }
    }

    /// <inheritdoc cref="MemberShares.AffectedControls"/>
    public IReadOnlyList<Control> AffectedControls => _affected is null ? [] : [.. _affected];

    /// <summary>Adds the times at which the offer changes.</summary>
    public void AddEdgesTo(HashSet<DateTimeOffset> edges)
    {
        foreach (var (start, _) in _changes)
        {
            edges.Add(start);
        }
    }

    /// <param name="time">No earlier than the time of the call before.</param>
    public Offer AdvanceTo(DateTimeOffset time)
    {
        while (_next < _changes.Count && _changes[_next].Start <= time)
        {
            _current = _changes[_next].Offer;
            _next++;
        }

        return _current;
    }

    private void Resolve(List<Order> orders)
    {
        var unrestricted = _current;
        var withTrials = _mode is null ? orders : orders.Concat(_trials.In(_mode));
        var keepingLimits = _traits with { KeepsEveryLimit = true };
        foreach (var state in Resolver.Resolve(withTrials, keepingLimits, _trials.Window, explain: true))
        {
            var modes = state.Modes;
            var free = OfferUnder(modes, isOutranked: false);
            ChangeAt(state.Interval.Start, free, unrestricted);
            foreach (var outranked in OutrankedParts(state))
            {
                ChangeAt(outranked.Start, OfferUnder(modes, isOutranked: true), unrestricted);
                ChangeAt(outranked.End, free, unrestricted);
            }

            ChangeAt(state.Interval.End, unrestricted, unrestricted);
            NoteAffectedControls(state);
        }
    }

    /// <summary>A later change at the same time replaces the earlier one, and a change to the same offer is none.</summary>
    private void ChangeAt(DateTimeOffset time, Offer offer, Offer initial)
    {
        if (_changes.Count > 0 && _changes[^1].Start == time)
        {
            _changes.RemoveAt(_changes.Count - 1);
        }

        var before = _changes.Count > 0 ? _changes[^1].Offer : initial;
        if (offer != before)
        {
            _changes.Add((time, offer));
        }
    }

    private List<Interval> OutrankedParts(DesiredState state)
    {
        var parts = new List<Interval>();
        foreach (var loss in state.Losses)
        {
            if (loss.Reason is LossReason.TighterLimit or LossReason.Binding || !_trials.Contains(loss.Order))
            {
                continue;
            }

            var part = loss.Order.Interval.Clip(state.Interval);
            if (!part.IsEmpty && !parts.Contains(part))
            {
                parts.Add(part);
            }
        }

        parts.Sort((one, other) => one.Start.CompareTo(other.Start));
        return parts;
    }

    private void NoteAffectedControls(DesiredState state)
    {
        if (_mode is null)
        {
            return;
        }

        foreach (var loss in state.Losses)
        {
            if (_trials.Contains(loss.Winner))
            {
                NoteAffected(loss.Order.Control);
            }
            else if (loss.Reason is LossReason.TighterLimit or LossReason.Binding && _trials.Contains(loss.Order))
            {
                // A trial limit is as loose as can be. The real share may be the tighter one.
                NoteAffected(loss.Winner?.Control);
            }
        }

        foreach (var (binding, mode) in state.Bound)
        {
            // The trial counts every limit as carried. One that the device lacks may really hold through the share's mode.
            var needsStandIn = binding.Modes.Find(mode) is { } setting && !_traits.Follows(setting);
            if (mode == _mode || needsStandIn)
            {
                NoteAffected(binding.Control);
            }
        }
    }

    private void NoteAffected(Control? control)
    {
        if (control is not null)
        {
            _affected ??= new(ReferenceEqualityComparer.Instance);
            _affected.Add(control);
        }
    }

    private Offer OfferUnder(ModeSet modes, bool isOutranked)
    {
        var injectW = Within(modes, PowerFlow.Injection, _ratedInjectW);
        var absorbW = Within(modes, PowerFlow.Draw, _ratedAbsorbW);
        if (_mode is not null && !isOutranked)
        {
            return new((long)injectW, (long)absorbW, null);
        }

        var setPointW = (decimal?)modes.SetPointW(_traits.Ratings);
        if (_mode is null && setPointW is null)
        {
            return new(0, 0, null);
        }

        // Without a set-point, the winner is a limit, and a plant that can only be curtailed runs up to that.
        var otherW = setPointW ?? modes.Find(Mode.StorageTargetW)?.Number() ?? injectW;
        return new(0, 0, (long)Math.Clamp(otherW, -absorbW, injectW));
    }

    private decimal Within(ModeSet modes, PowerFlow flow, decimal ratedW)
    {
        foreach (var setting in modes.Settings)
        {
            if (setting.IsOff)
            {
                return 0;
            }
        }

        return modes.Limits(flow) ? Math.Min(ratedW, modes.LimitOn(flow, _traits.Ratings) ?? ratedW) : ratedW;
    }
}

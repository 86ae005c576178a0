namespace Sep2.Fleet;

/// <summary>What a member can do for a target during one stretch of time.</summary>
/// <param name="BoundW">Where a control outranks the schedule: what the member does instead of a share.</param>
internal readonly record struct Offer(long InjectW, long AbsorbW, long? BoundW);

/// <summary>A device as dispatch sees it: its ratings, the mode in which it takes a share, and everything else that applies to it.</summary>
internal sealed class Member
{
    // A plant that can only be curtailed gets its share as a limit.
    private static readonly Mode[] ShareModes = [Mode.TargetW, Mode.FixedWPct, Mode.MaxLimWPct];

    private readonly Ratings _least;
    private readonly DeviceFacts _facts;
    private readonly List<Order> _trialShares;
    private readonly List<DesiredState> _timeline;

    /// <param name="orders">All that apply to it, without the shares that are being planned.</param>
    /// <param name="targets">In order of time. There is at least one.</param>
    public Member(
        DeviceEntry entry,
        ModeSupport support,
        IEnumerable<Order> orders,
        Group group,
        IReadOnlyList<Target> targets
    )
    {
        var traits = support.TraitsOf(entry);
        Entry = entry;
        Mode = ShareModes.FirstOrDefault(mode => traits.Follows(mode.Set(0)));
        _least = entry.LeastRatings();
        _facts = traits.Facts;
        _trialShares = Mode is null ? [] : TrialShares(Mode, group, targets);
        var window = new Interval(targets[0].Interval.Start, targets[^1].Interval.End);
        _timeline =
        [
            .. Resolver.Resolve(
                orders.Concat(_trialShares),
                traits with
                {
                    KeepsEveryLimit = true,
                },
                window,
                explain: true
            ),
        ];
    }

    public DeviceEntry Entry { get; }

    /// <summary>Null where it supports none that can carry a share.</summary>
    public Mode? Mode { get; }

    public long Weight =>
        (long)(_least.MaxW is > 0 and var rated ? (decimal)rated : Math.Max(_least.InjectW(), _least.AbsorbW()));

    public IEnumerable<DateTimeOffset> Edges =>
        _timeline.SelectMany(state => new[] { state.Interval.Start, state.Interval.End });

    public Offer OfferAt(DateTimeOffset time)
    {
        var state = _timeline.Find(state => state.Interval.Contains(time));
        var modes = state?.Modes ?? ModeSet.Empty;
        var injectW = Within(modes, PowerFlow.Injection, _least.InjectW());
        var absorbW = Mode == Mode.MaxLimWPct ? 0 : Within(modes, PowerFlow.Draw, _least.AbsorbW());
        var setPointW = (decimal?)modes.SetPointW(_facts.Ratings);
        if (Mode is null)
        {
            return new(0, 0, setPointW is { } watts ? (long)Math.Clamp(watts, -absorbW, injectW) : null);
        }

        var isOutranked = state?.Losses.Any(loss =>
            IsTrialAt(loss.Order, time) && loss.Reason != LossReason.TighterLimit && loss.Reason != LossReason.Binding
        );
        if (isOutranked != true)
        {
            return new((long)injectW, (long)absorbW, null);
        }

        // Without a set-point, the winner is a limit, and a plant that can only be curtailed runs up to that.
        var otherW = setPointW ?? modes.Find(Mode.StorageTargetW)?.Number() ?? injectW;
        return new(0, 0, (long)Math.Clamp(otherW, -absorbW, injectW));
    }

    /// <summary>A percentage is rounded towards zero, so that it never exceeds a limit.</summary>
    public ModeSetting SettingOf(decimal watts) => Mode!.Set(0).WithAbsolute(watts, _facts.Ratings) ?? Mode.Set(0);

    public decimal WattsOf(ModeSetting share) => share.Absolute(_facts.Ratings) ?? 0;

    public bool DrawsLessThanMinimumAt(ModeSetting share) =>
        _facts.LawfulMinimumW is not null && LawfulMinimum.IsUndercutBySetPoint(new([share]), _facts);

    /// <summary>Shares that change no limit, by which the resolver shows where real ones would win.</summary>
    private static List<Order> TrialShares(Mode mode, Group group, IReadOnlyList<Target> targets)
    {
        ModeSet neutral = new([mode.Set(mode == Mode.MaxLimWPct ? 100 : 0)]);
        var trials = new List<Order>();
        foreach (var (schedule, interval, _) in targets)
        {
            var rank = schedule.RankAt(group.Placement.Primacy);
            var start = interval.Start;
            if (trials is [.., var last] && last.Rank == rank && last.Interval.End == start)
            {
                start = last.Interval.Start;
                trials.RemoveAt(trials.Count - 1);
            }

            trials.Add(new(neutral, new(start, interval.End), rank) { Kind = OrderKind.Share });
        }

        return trials;
    }

    private bool IsTrialAt(Order order, DateTimeOffset time) =>
        order.Interval.Contains(time) && _trialShares.Contains(order);

    private decimal Within(ModeSet modes, PowerFlow flow, decimal ratedW) =>
        modes.Settings.Any(setting => setting.IsOff)
            ? 0
            : Math.Min(ratedW, modes.LimitOn(flow, _facts.Ratings) ?? ratedW);
}

namespace Sep2.Fleet;

/// <summary>Shares that change no limit, by which the resolver shows where real ones would win.</summary>
/// <param name="targets">In order of time. There is at least one.</param>
internal sealed class TrialShares(Group group, IReadOnlyList<Target> targets)
{
    private readonly Dictionary<Mode, List<Order>> _byMode = [];
    private readonly HashSet<Order> _all = [];

    public Interval Window { get; } = new(targets[0].Interval.Start, targets[^1].Interval.End);

    /// <summary>The trial shares of a member that takes its share in this mode, in order of time.</summary>
    public List<Order> In(Mode mode)
    {
        if (!_byMode.TryGetValue(mode, out var trials))
        {
            trials = Create(mode);
            _byMode[mode] = trials;
            _all.UnionWith(trials);
        }

        return trials;
    }

    public bool Contains(Order? order) => order is not null && _all.Contains(order);

    private List<Order> Create(Mode mode)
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
}

namespace Sep2.Fleet;

/// <summary>A control that ought to exist.</summary>
internal sealed record Piece(Schedule Schedule, Interval Interval, ModeSetting Setting);

/// <summary>Splits targets over members. It is a pure function of what it is given.</summary>
/// <param name="absent">For each member that has dropped out, the power that it may still be running at.</param>
/// <param name="awaits">Those shares stay even while all are absent, as they are just after a restart.</param>
internal sealed class Allotter(
    IReadOnlyList<Member> members,
    IReadOnlyDictionary<Key, decimal> absent,
    bool awaits,
    DateTimeOffset now
)
{
    public List<Allotment> Allotments { get; } = [];

    /// <summary>For each member, in order of time.</summary>
    public List<Piece>[] Shares { get; } = [.. members.Select(_ => new List<Piece>())];

    public void Allot(IReadOnlyList<Target> targets)
    {
        var edges = new SortedSet<DateTimeOffset>(members.SelectMany(member => member.Edges));
        foreach (var target in targets)
        {
            var merits = target.Schedule.MeritOrder.Index().ToDictionary(item => item.Item.Key, item => item.Index);
            var start = target.Interval.Start;
            foreach (var end in edges.GetViewBetween(start, target.Interval.End).Append(target.Interval.End))
            {
                if (end > start)
                {
                    Allot(target with { Interval = new(start, end) }, merits, isRunning: target.Interval.Contains(now));
                    start = end;
                }
            }
        }
    }

    private void Allot(Target target, Dictionary<Key, int> merits, bool isRunning)
    {
        var offers = members.Select(member => member.OfferAt(target.Interval.Start)).ToArray();
        bool IsAbsent(int member) => isRunning && absent.ContainsKey(members[member].Entry.Key);

        // With nobody left to take over, the plan stands for whoever comes back.
        var takesOver =
            awaits
            || Enumerable
                .Range(0, members.Count)
                .Any(member => !IsAbsent(member) && offers[member].InjectW + offers[member].AbsorbW > 0);
        var watts = offers
            .Select(
                (offer, member) =>
                    offer.BoundW ?? (takesOver && IsAbsent(member) ? absent[members[member].Entry.Key] : (decimal?)null)
            )
            .ToArray();

        // Percentages are coarser than watts, so those members are settled first, and the others take what rounding leaves.
        var settings = new ModeSetting?[members.Count];
        Settle(target, offers, merits, (watts, settings), member => member.Mode != Mode.TargetW);
        Settle(target, offers, merits, (watts, settings), _ => true);

        var belowMinimum = new List<Id<Device>>();
        foreach (
            var (index, member) in members
                .Index()
                .Where(item => item.Item.Mode is not null && offers[item.Index].BoundW is null)
        )
        {
            var offer = offers[index];
            var setting = settings[index]
                ?? member.SettingOf(Math.Clamp(watts[index]!.Value, -offer.AbsorbW, offer.InjectW));
            Append(Shares[index], new(target.Schedule, target.Interval, setting));
            if (member.DrawsLessThanMinimumAt(setting))
            {
                belowMinimum.Add(member.Entry.Device.Id);
            }
        }

        Allotments.Add(
            new(
                target.Schedule.Key,
                target.Interval,
                target.Value,
                decimal.Round(watts.Sum()!.Value),
                decimal.Round(watts.Where((_, member) => IsAbsent(member)).Sum()!.Value)
            )
            {
                BelowMinimum = belowMinimum,
            }
        );
    }

    private void Settle(
        Target target,
        Offer[] offers,
        Dictionary<Key, int> merits,
        (decimal?[] Watts, ModeSetting?[] Settings) settled,
        Func<Member, bool> settles
    )
    {
        var (watts, settings) = settled;
        var open = Enumerable.Range(0, members.Count).Where(member => watts[member] is null).ToList();
        if (!open.Exists(member => settles(members[member])))
        {
            return;
        }

        var shares = Split.Of(
            (long)decimal.Round(target.Value - watts.Sum()!.Value),
            open.ConvertAll(member => new Room(
                offers[member].InjectW,
                offers[member].AbsorbW,
                members[member].Weight,
                merits.GetValueOrDefault(members[member].Entry.Key, int.MaxValue)
            ))
        );
        foreach (var (index, share) in open.Zip(shares).Where(pair => settles(members[pair.First])))
        {
            settings[index] = members[index].Mode is null ? null : members[index].SettingOf(share);
            watts[index] = settings[index] is { } setting ? members[index].WattsOf(setting) : 0;
        }
    }

    private static void Append(List<Piece> pieces, Piece next)
    {
        if (
            pieces is [.., var last]
            && last.Interval.End == next.Interval.Start
            && last.Schedule.Key == next.Schedule.Key
            && last.Setting == next.Setting
        )
        {
            pieces[^1] = last with { Interval = last.Interval with { End = next.Interval.End } };
        }
        else
        {
            pieces.Add(next);
        }
    }
}

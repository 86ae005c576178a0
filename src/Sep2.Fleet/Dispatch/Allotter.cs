namespace Sep2.Fleet;

/// <summary>Walks through a group's targets, and splits each interval over the members.</summary>
/// <remarks>A day for a large group has a million shares, so nothing is allocated for each member and interval.</remarks>
internal sealed class Allotter(Member[] members, ShareRequest request)
{
    // Shares of awaited members stay even while all are absent, as they are just after a restart.
    private readonly bool _awaitsMembers = request.Absent.Values.Any(absence => absence.IsAwaited);
    private readonly bool _hasPercentages = Array.Exists(members, member => !member.Scale.IsWatts);
    private readonly Slot[] _slots = new Slot[members.Length];

    // Each pass and direction has a split of its own, so that its rooms stay sorted from one interval to the next.
    private readonly Dictionary<(Pass Pass, bool Absorbs), Split> _splits = [];
    private readonly List<Id<Device>> _belowMinimum = [];
    private readonly List<Allotment> _allotments = [];
    private Schedule? _meritsFrom;

    private enum Pass
    {
        Percentages,
        Watts,
    }

    /// <summary>Gives each member its shares.</summary>
    public List<Allotment> Allot()
    {
        var edges = Edges();
        var next = 0;
        foreach (var target in request.Targets)
        {
            UseMeritOrderOf(target.Schedule);
            var isRunning = target.Interval.Contains(request.Now);
            var start = target.Interval.Start;
            while (start < target.Interval.End)
            {
                while (next < edges.Count && edges[next] <= start)
                {
                    next++;
                }

                var end = next < edges.Count ? Times.Min(edges[next], target.Interval.End) : target.Interval.End;
                Allot(target, new(start, end), isRunning);
                start = end;
            }
        }

        return _allotments;
    }

    // Sums of percentages are exact to four decimals, and the first rounding removes the binary error beyond those.
    private static long WholeWatts(double watts) => (long)Math.Round(Math.Round(watts, 4));

    private List<DateTimeOffset> Edges()
    {
        var edges = new HashSet<DateTimeOffset>();
        foreach (var member in members)
        {
            member.Offers.AddEdgesTo(edges);
        }

        return [.. edges.Order()];
    }

    private void UseMeritOrderOf(Schedule schedule)
    {
        if (_meritsFrom?.MeritOrder == schedule.MeritOrder)
        {
            return;
        }

        _meritsFrom = schedule;
        var merits = schedule.MeritOrder.Index().ToDictionary(item => item.Item.Key, item => item.Index);
        for (var index = 0; index < members.Length; index++)
        {
            _slots[index].Merit = merits.GetValueOrDefault(members[index].Entry.Key, int.MaxValue);
        }
    }

    private void Allot(Target target, Interval interval, bool isRunning)
    {
        CollectOffers(interval, isRunning);

        // Percentages are coarser than watts, so those members are settled first, and the others take what rounding leaves.
        if (_hasPercentages)
        {
            Settle((double)target.Value, Pass.Percentages);
        }

        Settle((double)target.Value, Pass.Watts);
        Record(target, interval);
    }

    /// <summary>Settles the members whose power is given: those under a better control, and those that are absent.</summary>
    private void CollectOffers(Interval interval, bool isRunning)
    {
        // With nobody left to take over, the plan stands for whoever comes back.
        var takesOver = _awaitsMembers;
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var offer = members[index].Offers.AdvanceTo(interval.Start);
            slot.InjectW = offer.InjectW;
            slot.AbsorbW = offer.AbsorbW;
            slot.IsAbsent = isRunning && members[index].HeldW is not null;
            slot.IsBound = offer.BoundW is not null;
            slot.IsSettled = slot.IsBound;
            slot.Watts = offer.BoundW ?? 0;
            takesOver |= !slot.IsAbsent && slot.InjectW + slot.AbsorbW > 0;
        }

        if (isRunning && takesOver)
        {
            SettleAbsentMembers();
        }
    }

    private void SettleAbsentMembers()
    {
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            if (!slot.IsBound && members[index].HeldW is { } heldW)
            {
                slot.Watts = heldW;
                slot.Amount = members[index].Scale.AmountOf(Math.Clamp(heldW, -slot.AbsorbW, slot.InjectW));
                slot.IsSettled = true;
            }
        }
    }

    /// <summary>Splits what is left of the target over all open members, and settles those that the pass is for.</summary>
    private void Settle(double targetW, Pass pass)
    {
        var settledW = 0.0;
        foreach (ref var slot in _slots.AsSpan())
        {
            settledW += slot.Watts;
        }

        var restW = WholeWatts(targetW - settledW);
        var absorbs = restW < 0;
        var split = SplitFor(pass, absorbs);
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var capW = absorbs ? slot.AbsorbW : slot.InjectW;
            split.SetRoom(index, new(slot.IsSettled ? 0 : capW, members[index].Weight, slot.Merit));
        }

        var shares = split.Of(Math.Abs(restW));
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var scale = members[index].Scale;
            if (!slot.IsSettled && (pass == Pass.Watts || !scale.IsWatts))
            {
                slot.Amount = scale.AmountOf(absorbs ? -shares[index] : shares[index]);
                slot.Watts = scale.WattsOf(slot.Amount);
                slot.IsSettled = true;
            }
        }
    }

    private Split SplitFor(Pass pass, bool absorbs)
    {
        if (!_splits.TryGetValue((pass, absorbs), out var split))
        {
            split = new(members.Length);
            _splits[(pass, absorbs)] = split;
        }

        return split;
    }

    private void Record(Target target, Interval interval)
    {
        var allottedW = 0.0;
        var offlineW = 0.0;
        _belowMinimum.Clear();
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var member = members[index];
            allottedW += slot.Watts;
            offlineW += slot.IsAbsent ? slot.Watts : 0;
            if (member.Mode is null || slot.IsBound)
            {
                continue;
            }

            member.AddShare(target.Schedule, interval, slot.Amount);
            if (member.DrawsLessThanMinimumAt(slot.Amount))
            {
                _belowMinimum.Add(member.Entry.Device.Id);
            }
        }

        var before = _allotments.Count > 0 ? _allotments[^1].BelowMinimum : [];
        _allotments.Add(
            new(target.Schedule.Key, interval, target.Value, WholeWatts(allottedW), WholeWatts(offlineW))
            {
                BelowMinimum = before.SequenceEqual(_belowMinimum) ? before : [.. _belowMinimum],
            }
        );
    }

    /// <summary>One member during the interval that is being split.</summary>
    private struct Slot
    {
        public int Merit;
        public long InjectW;
        public long AbsorbW;
        public bool IsAbsent;
        public bool IsBound;
        public bool IsSettled;

        // The power that counts towards the target, which is 0 until the member is settled.
        public double Watts;
        public long Amount;
    }
}

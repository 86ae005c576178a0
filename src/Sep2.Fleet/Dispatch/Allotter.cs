namespace Sep2.Fleet;

/// <summary>Walks through a group's targets, and splits each interval over the members.</summary>
/// <remarks>A day for a large group has a million shares, so nothing is allocated for each member and interval.</remarks>
internal sealed class Allotter(PlannedMember[] members, ShareRequest request, EnergyOutlook energy)
{
    // Shares of awaited members stay even while all are absent, as they are just after a restart.
    private readonly bool _awaitsMembers = request.Absent.Values.Any(absence => absence.IsAwaited);
    private readonly bool _hasPercentages = Array.Exists(members, member => !member.Scale.IsWatts);
    private readonly MemberInterval[] _slots = new MemberInterval[members.Length];

    // Each pass and direction has a split of its own, so that its rooms stay sorted from one interval to the next.
    private readonly Dictionary<(Pass Pass, bool Absorbs), PacedSplit> _splits = [];
    private readonly ShareKeeper? _keeper = energy.HasCharges ? new(members, request) : null;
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
        var demandsWh = EnergyDemand.AheadOf(request.Targets);
        Target? before = null;
        foreach (var (index, target) in request.Targets.Index())
        {
            UseMeritOrderOf(target.Schedule);

            // A pace that is worked out again for an equal value would differ by a watt, and start another share.
            if (energy.HasCharges && !Continues(before, target))
            {
                SetPaces((double)target.Value, demandsWh[index]);
            }

            before = target;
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

    private static bool Continues(Target? before, Target target) =>
        before?.Value == target.Value
        && before.Interval.End == target.Interval.Start
        && ReferenceEquals(before.Schedule, target.Schedule);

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
            _slots[index].Merit = merits.GetValueOrDefault(members[index].Entry.Key, MemberInterval.NoMerit);
        }
    }

    /// <summary>Gives each battery the same part of every target ahead, so that its energy is not spent on the first ones.</summary>
    private void SetPaces(double targetW, double demandWh)
    {
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var leftWh = members[index].Budget?.LeftWh(absorbs: targetW < 0);
            var isPaced = leftWh < demandWh && targetW != 0 && slot.Merit == MemberInterval.NoMerit;
            slot.PaceW = isPaced ? (long)(Math.Abs(targetW) * leftWh!.Value / demandWh) : long.MaxValue;
            slot.PacedWh = (long)(leftWh ?? 0);
        }
    }

    /// <param name="interval">A part of the target in which no member's offer changes.</param>
    private void Allot(Target target, Interval interval, bool isRunning)
    {
        var start = interval.Start;
        while (start < interval.End)
        {
            var end = energy.HasCharges ? EnergySlices.EndOf(target, start, request.Now) : interval.End;
            var slice = new Interval(start, Times.Min(end, interval.End));
            AllotSlice(target, slice, isRunning);
            Record(target, slice, mayExtend: start > interval.Start);
            start = slice.End;
        }
    }

    private void AllotSlice(Target target, Interval slice, bool isRunning)
    {
        var targetW = (double)target.Value;
        CollectOffers(slice, isRunning);

        // Percentages are coarser than watts, so those members are settled first, and the others take what rounding leaves.
        if (_hasPercentages)
        {
            Settle(targetW, Pass.Percentages);
        }

        Settle(targetW, Pass.Watts);

        // A new order is split exactly. Only later plans for it prefer what is stored.
        if (target.Schedule.Created != Stamp.Pending)
        {
            _keeper?.KeepCloseShares(_slots, slice.Start, targetW);
        }
    }

    /// <summary>Settles the members whose power is given: those under a better control, and those that are absent.</summary>
    private void CollectOffers(Interval interval, bool isRunning)
    {
        // With nobody left to take over, the plan stands for whoever comes back.
        var takesOver = _awaitsMembers;
        var hours = interval.Duration.TotalHours;
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var member = members[index];
            var offer = member.Offers.AdvanceTo(interval.Start);
            var availableW = member.AvailableW;
            var mostInjectW = Math.Min(availableW, member.Budget?.SustainableW(absorbs: false, hours) ?? long.MaxValue);
            var mostAbsorbW = member.Budget?.SustainableW(absorbs: true, hours) ?? long.MaxValue;
            slot.InjectW = Math.Min(offer.InjectW, availableW);
            slot.AbsorbW = offer.AbsorbW;
            slot.SustainedInjectW = Math.Min(offer.InjectW, mostInjectW);
            slot.SustainedAbsorbW = Math.Min(offer.AbsorbW, mostAbsorbW);
            slot.IsAbsent = isRunning && member.HeldW is not null;
            slot.IsBound = offer.BoundW is not null;
            slot.IsSettled = slot.IsBound;
            slot.Watts = Math.Clamp(offer.BoundW ?? 0, -mostAbsorbW, mostInjectW);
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

        // The paces are for the target's direction. Members under better controls may turn the rest the other way.
        var keepsPace = energy.HasCharges && absorbs == targetW < 0;
        var shares = SplitFor(pass, absorbs).Of(Math.Abs(restW), _slots, keepsPace);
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

    private PacedSplit SplitFor(Pass pass, bool absorbs)
    {
        if (!_splits.TryGetValue((pass, absorbs), out var split))
        {
            split = new(members, absorbs);
            _splits[(pass, absorbs)] = split;
        }

        return split;
    }

    /// <param name="mayExtend">The slice joins the allotment before it, if the two are equal.</param>
    private void Record(Target target, Interval interval, bool mayExtend)
    {
        var hours = interval.Duration.TotalHours;
        var allottedW = 0.0;
        var offlineW = 0.0;
        _belowMinimum.Clear();
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref _slots[index];
            var member = members[index];
            allottedW += slot.Watts;
            offlineW += slot.IsAbsent ? slot.Watts : 0;
            member.Budget?.Spend(interval, hours, slot.Watts);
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

        var before = _allotments.LastOrDefault();
        var belowBefore = before?.BelowMinimum ?? [];
        var allotment = new Allotment(
            target.Schedule.Key,
            interval,
            target.Value,
            WholeWatts(allottedW),
            WholeWatts(offlineW)
        )
        {
            BelowMinimum = belowBefore.SequenceEqual(_belowMinimum) ? belowBefore : [.. _belowMinimum],
            WithoutCharge = energy.WithoutCharge,
        };
        if (mayExtend && allotment with { Interval = before!.Interval } == before)
        {
            _allotments[^1] = before with { Interval = new(before.Interval.Start, interval.End) };
        }
        else
        {
            _allotments.Add(allotment);
        }
    }
}

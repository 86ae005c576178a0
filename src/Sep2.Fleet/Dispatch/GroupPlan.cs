namespace Sep2.Fleet;

/// <summary>The difference between the controls that a group's schedules call for and those that exist.</summary>
internal sealed class GroupPlan
{
    private readonly Group _group;
    private readonly DateTimeOffset _now;

    /// <param name="now">In whole seconds.</param>
    public GroupPlan(
        FleetState fleet,
        SharePlanner planner,
        Group group,
        IReadOnlyList<DeviceEntry> entries,
        IEnumerable<Schedule> schedules,
        IReadOnlyDictionary<Key, Absence> absent,
        DateTimeOffset now
    )
    {
        (_group, _now) = (group, now);
        var existing = fleet.Schedules.ControlsOf(group.Key, now).ToLookup(control => control.Device?.Key);
        var byMode = schedules.ToLookup(schedule => schedule.Mode == Mode.TargetW);
        var targets = Agenda.Of(byMode[true], group.Placement.Primacy, now);

        // What applies to all comes first: it may be a limit that the shares must keep.
        ReconcileLimits(byMode[false], existing[null]);

        var proposed = Issued.ConvertAll(control => (Control)control.At(new(long.MaxValue, now)));
        var withdrawn = Withdrawn.Select(control => control.Key).ToHashSet();
        IEnumerable<Order> OrdersOf(DeviceEntry entry)
        {
            var programs = fleet.ProgramsOf(entry);
            var staying = programs
                .ControlsBearingOn(now)
                .Where(control => !control.IsShareIn(group.Key) && !withdrawn.Contains(control.Key));
            return programs.OrdersOf(staying.Concat(proposed), now);
        }

        var stored = new Dictionary<Key, List<Control>>();
        decimal? StoredW(DeviceEntry entry, DateTimeOffset time)
        {
            if (!stored.TryGetValue(entry.Key, out var shares))
            {
                shares = [.. existing[entry.Key]];
                stored[entry.Key] = shares;
            }

            return shares.Find(share => share.Interval.Contains(time)) is { } found ? WattsOf(entry, found) : null;
        }

        var plan = planner.Plan(
            new(group, entries, targets, absent, now)
            {
                OrdersOf = OrdersOf,
                HeldW = (entry, absence) => HeldW(entry, fleet.Controls.Of(entry.Key), absence),
                StoredW = StoredW,
            }
        );
        Allotments = plan.Allotments;
        foreach (var member in plan.Members)
        {
            var pieces = member.Pieces.Select(piece => new Piece(
                piece.Schedule,
                piece.Interval,
                member.SettingOf(piece)
            ));
            Reconcile(member.Entry.Device, [.. pieces], existing[member.Entry.Key]);
        }

        var planned = plan.Members.Select(member => member.Entry.Key).ToHashSet();
        Withdrawn.AddRange(
            existing
                .Where(controls => controls.Key is { } device && !planned.Contains(device))
                .SelectMany(controls => controls)
        );
    }

    public List<Control> Issued { get; } = [];

    public List<Control> Withdrawn { get; } = [];

    public IReadOnlyList<Allotment> Allotments { get; }

    public void WriteTo(Change change)
    {
        Withdrawn.ForEach(control => change.Put(control with { Cancelled = Stamp.Pending }));
        Issued.ForEach(change.Overwrite);
        if (Issued.Count + Withdrawn.Count > 0)
        {
            var shortfall = Allotments.FirstOrDefault(allotment => allotment.ShortfallW != 0) is { } first
                ? $"; short by {first.ShortfallW} W from {first.Interval.Start.Rfc3339()} to {first.Interval.End.Rfc3339()}"
                : "";
            change.Audit(
                new("schedule.dispatched", $"{Issued.Count} controls issued, {Withdrawn.Count} withdrawn{shortfall}")
                {
                    Group = _group.Id,
                }
            );
        }
    }

    private static decimal WattsOf(DeviceEntry entry, Control share) =>
        share.Modes.Settings[0].Absolute(entry.Facts.Ratings) ?? 0;

    /// <summary>Each source's limits and switches are controls of their own, which the resolver adds up.</summary>
    private void ReconcileLimits(IEnumerable<Schedule> schedules, IEnumerable<Control> existing)
    {
        var wanted = schedules.ToLookup(schedule => (schedule.Mode, Station: schedule.Source()));
        var issued = existing.ToLookup(control => (control.Modes.Settings[0].Mode, control.Station));
        foreach (var kind in wanted.Select(same => same.Key).Union(issued.Select(same => same.Key)))
        {
            var targets = Agenda.Of(wanted[kind], _group.Placement.Primacy, _now);
            Reconcile(
                null,
                targets.ConvertAll(target => new Piece(target.Schedule, target.Interval, kind.Mode.Set(target.Value))),
                issued[kind]
            );
        }
    }

    // The share for this moment that the member knew of when it was last in contact, whatever has become of it since.
    private decimal HeldW(DeviceEntry entry, ControlSet controls, Absence absence) =>
        controls
            .EndingAfter(_now)
            .Where(control =>
                control.IsShareIn(_group.Key)
                && control.Interval.Contains(_now)
                && control.Created.Time <= absence.HoldsAsOf
                && !(control.Cancelled?.Time <= absence.HoldsAsOf)
            )
            .MaxBy(control => control.Created.Sequence)
            is { } share
            ? WattsOf(entry, share)
            : 0;

    // A control never changes, so it stays only if all that is left of it is still wanted.
    private void Reconcile(Device? device, List<Piece> wanted, IEnumerable<Control> existing)
    {
        var (kept, next) = (new IntervalSet(), 0);
        foreach (var control in existing.OrderBy(control => (control.Interval.Start, control.Key)))
        {
            var rest = control.Interval.From(_now);
            while (next < wanted.Count && wanted[next].Interval.End <= rest.Start)
            {
                next++;
            }

            if (
                next < wanted.Count
                && wanted[next] is var piece
                && piece.Interval.Clip(rest) == rest
                && piece.Schedule.Key == control.Schedule
                && piece.Setting == control.Modes.Settings[0]
                && kept.Gaps(rest).SequenceEqual([rest])
            )
            {
                kept.Add(rest);
            }
            else
            {
                Withdrawn.Add(control);
            }
        }

        foreach (var piece in wanted)
        {
            foreach (var gap in kept.Gaps(piece.Interval))
            {
                var key = Key.New();
                Issued.Add(
                    new(key, Id.From<Control>(key), gap, new([piece.Setting]))
                    {
                        Group = piece.Schedule.Group,
                        Device = device is null ? null : new(device.Key, device.Id),
                        Schedule = piece.Schedule.Key,
                        Station = piece.Schedule.Source(),
                        Primacy = piece.Schedule.Primacy,
                        ScheduleSequence =
                            piece.Schedule.Created == Stamp.Pending ? null : piece.Schedule.Created.Sequence,
                        Binding = piece.Schedule.Binds(piece.Setting),
                        KeepMinimum = piece.Schedule.Binds(piece.Setting),
                        Index = Issued.Count,
                    }
                );
            }
        }
    }

    /// <summary>A control that ought to exist.</summary>
    private sealed record Piece(Schedule Schedule, Interval Interval, ModeSetting Setting);
}

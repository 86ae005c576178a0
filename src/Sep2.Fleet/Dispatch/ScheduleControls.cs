namespace Sep2.Fleet;

/// <summary>
/// The stored controls that carry out a group's schedules: its limits and switches, and shares from format 1. A control
/// never changes, so it stays only if all that is left of it is still wanted.
/// </summary>
/// <param name="now">In whole seconds.</param>
internal sealed class ScheduleControls(ScheduleIndex scheduleIndex, Group group, DateTimeOffset now)
{
    private readonly ILookup<Key?, Control> _existing = scheduleIndex
        .ControlsOf(group.Key, now)
        .ToLookup(control => control.Device?.Key);

    private readonly HashSet<Key> _kept = [];
    private readonly List<Control> _issued = [];
    private readonly List<Control> _proposed = [];

    public int IssuedCount => _issued.Count;

    public int WithdrawnCount => Withdrawn.Count();

    private IEnumerable<Control> Withdrawn =>
        _existing.SelectMany(controls => controls).Where(control => !_kept.Contains(control.Key));

    private HashSet<Key> WithdrawnLimits { get; set; } = [];

    /// <summary>Each source's limits and switches are controls of their own, which the resolver adds up.</summary>
    public void ReconcileLimits(IEnumerable<Schedule> schedules)
    {
        var existing = _existing[null].ToLookup(control => (control.Modes.Settings[0].Mode, control.Station));
        foreach (var same in schedules.GroupBy(schedule => (schedule.Mode, Station: schedule.Source())))
        {
            var wanted = TargetTimeline
                .Of(same, group.Placement.Primacy, now)
                .ConvertAll(target => new WantedControl(
                    target.Schedule,
                    target.Interval,
                    same.Key.Mode.Set(target.Value)
                ));
            var kept = Keep(wanted, existing[same.Key]);
            foreach (var piece in wanted)
            {
                kept.Gaps(piece.Interval).ForEach(gap => Issue(piece, gap));
            }
        }

        WithdrawnLimits = [.. _existing[null].Select(control => control.Key).Except(_kept)];
    }

    /// <summary>A device's controls as they will be once the limits are stored, without its shares in this group.</summary>
    public List<Control> AfterPlan(IEnumerable<Control> controls) =>
        [
            .. controls.Where(control => !control.IsShareIn(group.Key) && !WithdrawnLimits.Contains(control.Key)),
            .. _proposed,
        ];

    /// <summary>Keeps those of a member's shares from format 1 that are still wanted, so that their mRIDs go on.</summary>
    /// <returns>The pieces for the time that those leave open.</returns>
    public IReadOnlyList<SharePiece> KeepShares(MemberShares member)
    {
        if (!_existing.Contains(member.Entry.Key))
        {
            return member.Pieces;
        }

        var wanted = member.Pieces.Select(piece => new WantedControl(
            piece.Schedule,
            piece.Interval,
            member.SettingOf(piece)
        ));
        var kept = Keep([.. wanted], _existing[member.Entry.Key]);
        return
        [
            .. member.Pieces.SelectMany(piece =>
                kept.Gaps(piece.Interval).Select(gap => piece with { Interval = gap })
            ),
        ];
    }

    public void WriteTo(Change change)
    {
        foreach (var control in Withdrawn)
        {
            change.Put(control with { Cancelled = Stamp.Pending });
        }

        _issued.ForEach(change.Overwrite);
    }

    /// <returns>The time that the kept controls cover.</returns>
    private IntervalSet Keep(List<WantedControl> wanted, IEnumerable<Control> existing)
    {
        var covered = new IntervalSet();
        var next = 0;
        foreach (var control in existing.OrderBy(control => (control.Interval.Start, control.Key)))
        {
            var rest = control.Interval.From(now);
            while (next < wanted.Count && wanted[next].Interval.End <= rest.Start)
            {
                next++;
            }

            if (next < wanted.Count && wanted[next].Includes(control, rest) && covered.Gaps(rest).SequenceEqual([rest]))
            {
                covered.Add(rest);
                _kept.Add(control.Key);
            }
        }

        return covered;
    }

    private void Issue(WantedControl wanted, Interval interval)
    {
        var key = Key.New();
        var schedule = wanted.Schedule;
        var control = new Control(key, Id.From<Control>(key), interval, new([wanted.Setting]))
        {
            Group = schedule.Group,
            Schedule = schedule.Key,
            Station = schedule.Source(),
            Primacy = schedule.Primacy,
            ScheduleSequence = schedule.Created == Stamp.Pending ? null : schedule.Created.Sequence,
            Binding = schedule.Binds(wanted.Setting),
            KeepMinimum = schedule.Binds(wanted.Setting),
            Index = _issued.Count,
        };
        _issued.Add(control);
        _proposed.Add((Control)control.At(new(long.MaxValue, now)));
    }

    /// <summary>A control that ought to exist.</summary>
    private sealed record WantedControl(Schedule Schedule, Interval Interval, ModeSetting Setting)
    {
        public bool Includes(Control control, Interval rest) =>
            Interval.Clip(rest) == rest && Schedule.Key == control.Schedule && Setting == control.Modes.Settings[0];
    }
}

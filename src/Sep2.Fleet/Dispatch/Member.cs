namespace Sep2.Fleet;

/// <summary>What a member can do for a target during one stretch of time.</summary>
/// <param name="BoundW">Where a control outranks the schedule: what the member does instead of a share.</param>
/// <param name="NotBefore">A share that is older than this commit would lose its mode to a limit of the same primacy.</param>
internal readonly record struct Offer(long InjectW, long AbsorbW, long? BoundW, long NotBefore);

/// <summary>A device as dispatch sees it: its ratings, the mode in which it takes a share, and everything else that applies to it.</summary>
internal sealed class Member
{
    // A plant that can only be curtailed gets its share as a limit.
    private static readonly Mode[] ShareModes = [Mode.TargetW, Mode.FixedWPct, Mode.MaxLimWPct];

    private readonly Ratings _least;
    private readonly Ratings _bases;
    private readonly DevicePrograms _programs;
    private readonly List<TimelineEntry> _timeline;
    private readonly ScheduleIndex _schedules;
    private readonly Group _group;

    /// <param name="proposed">Controls for the whole group that are stored together with the shares.</param>
    public Member(
        DeviceEntry entry,
        Group group,
        FleetState fleet,
        ModeSupport support,
        Interval window,
        IReadOnlyList<Control> proposed,
        IReadOnlySet<Key> withdrawn
    )
    {
        (Entry, _group, _schedules, _programs) = (entry, group, fleet.Schedules, fleet.ProgramsOf(entry));
        (_least, _bases) = (entry.LeastRatings(), entry.PercentBases());
        Mode = ShareModes.FirstOrDefault(mode => support.GapOf(entry, new([mode.Set(0)])) is null);
        _timeline = Timeline.Of(_programs, window, proposed, control =>
            !control.IsShareIn(group.Key) && !withdrawn.Contains(control.Key)
        );
    }

    public DeviceEntry Entry { get; }

    /// <summary>Null where it supports none that can carry a share.</summary>
    public Mode? Mode { get; }

    public long Weight =>
        (long)(_least.MaxW is > 0 and var rated ? (decimal)rated : Math.Max(_least.InjectW(), _least.AbsorbW()));

    public IEnumerable<DateTimeOffset> Edges =>
        _timeline.SelectMany(entry => new[] { entry.Interval.Start, entry.Interval.End });

    public Offer OfferAt(DateTimeOffset time, Schedule schedule)
    {
        var applied = _timeline.Find(entry => entry.Interval.Contains(time))?.Applied ?? [];
        var (inject, absorb) = (_least.InjectW(), Mode == Mode.MaxLimWPct ? 0 : _least.AbsorbW());
        foreach (var (setting, _, _) in applied)
        {
            var limit = PowerLimit.Of(setting, _bases);
            (inject, absorb) = (Math.Min(inject, limit.InjectW ?? inject), Math.Min(absorb, limit.AbsorbW ?? absorb));
        }

        var rival = applied.FirstOrDefault(other => other.Control is not null && Outranks(other, schedule));
        var peer = applied.FirstOrDefault(other =>
            Mode == Mode.MaxLimWPct && other.Setting.Mode == Mode && PrimacyOf(other) == _group.Placement.Primacy
        );
        return rival is not null ? new(0, 0, (long)Math.Clamp(WattsOf(rival.Setting), -absorb, inject), 0)
            : Mode is null ? default
            : new((long)inject, (long)absorb, null, peer?.Control?.Created.Sequence ?? 0);
    }

    /// <summary>A percentage is rounded towards zero, so that it never exceeds a limit.</summary>
    public ModeSetting SettingOf(decimal watts) =>
        Mode!.Set(
            Mode == Mode.TargetW || watts == 0
                ? watts
                : decimal.Round(watts * 100 / BaseOf(watts), 2, MidpointRounding.ToZero)
        );

    public decimal WattsOf(ModeSetting setting) =>
        ((ModeValue.Amount)setting.Value).Value is var value && setting.Mode == Mode.TargetW
            ? value
            : value * BaseOf(value) / 100;

    private decimal BaseOf(decimal signed) => signed < 0 ? _bases.AbsorbW() : (decimal?)_bases.MaxW ?? _bases.InjectW();

    private byte PrimacyOf(AppliedMode applied) =>
        _programs.Current.First(program => program.Key == applied.Program).Primacy;

    // At equal primacy the newer order wins. Shares are issued again and again, so their schedule's age is what counts.
    private bool Outranks(AppliedMode other, Schedule schedule) =>
        other.Setting.Mode == Mode.TargetW || other.Setting.Mode == Mode.FixedWPct || IsShareAsLimit(other)
            ? (PrimacyOf(other), schedule.Age()).CompareTo(
                (
                    _group.Placement.Primacy,
                    _schedules.Find(other.Control!.Schedule)?.Age() ?? other.Control.Created.Sequence
                )
            ) < 0
            : other.Setting.Mode == Mode && PrimacyOf(other) < _group.Placement.Primacy;

    private bool IsShareAsLimit(AppliedMode other) =>
        other.Setting.Mode == Mode && other.Control!.IsShareIn(other.Program);
}

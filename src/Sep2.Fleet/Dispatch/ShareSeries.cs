namespace Sep2.Fleet;

/// <summary>Stores a group's plan as one series for each member. A member whose shares stay the same is not written.</summary>
/// <param name="now">In whole seconds.</param>
internal sealed class ShareSeries(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    Group group,
    ScheduleControls controls,
    IReadOnlyDictionary<Key, Absence> absent,
    DateTimeOffset now
)
{
    private readonly Dictionary<ulong, Schedule> _schedules = [];
    private readonly List<Segment> _wanted = [];

    /// <summary>The segments that <see cref="WriteTo"/> has added, over all members.</summary>
    public int AddedCount { get; private set; }

    public int WithdrawnCount { get; private set; }

    public void WriteTo(Change change, IReadOnlyList<MemberShares> members)
    {
        var planned = members.Select(member => member.Entry.Key).ToHashSet();
        var others = seriesIndex
            .WithSharesIn(group.Key)
            .Where(entry => !planned.Contains(entry.Key))
            .Select(entry => new MemberShares(entry, null, [], []));
        foreach (var member in members.Concat(others))
        {
            Revise(change, member);
        }
    }

    private void Revise(Change change, MemberShares member)
    {
        var entry = member.Entry;
        var isPolled = entry.Device.Link.Protocol == LinkProtocol.Sep2;
        var before = entry.SeriesOf(group.Key) ?? new(entry.Key, new(group.Key, group.Id));
        if (!isPolled && !absent.ContainsKey(entry.Key))
        {
            // A linked plant is sent each revision at once, and may go on with it if it drops out.
            before.FetchMark?.Set();
        }

        CollectWanted(member);
        var open = controls.AfterPlan(programIndex.Of(entry).ControlsEndingAfter(now));

        // The age of a share's schedule decides between it and its rivals.
        var hasRivals =
            member.AffectedControls.Count > 0
            || entry.Series.Any(series => series.Group is { } other && other.Key != group.Key);
        var reviser = new SeriesReviser(entry, before, now.ToUnixTimeSeconds(), new())
        {
            IsSameSource = (stored, wanted) => stored == wanted || (!hasRivals && AreAlike(stored, wanted)),
            Displaced = Displacement.Of(controlIndex, before, isPolled ? open : [], member.AffectedControls, _wanted),
            NotResuming = open.FindAll(control => !control.Resume),
        };
        if (reviser.Apply(_wanted, change) is { } after)
        {
            change.Put(after);
            AddedCount += reviser.AddedCount;
            WithdrawnCount += reviser.WithdrawnCount;
        }
    }

    private void CollectWanted(MemberShares member)
    {
        _wanted.Clear();
        foreach (var (schedule, interval, amount) in controls.KeepShares(member))
        {
            _schedules.TryAdd(schedule.Key.Bits, schedule);
            var values = default(SegmentValues).With(member.Mode!, amount);
            _wanted.Add(
                new(interval.Start.ToUnixTimeSeconds(), interval.End.ToUnixTimeSeconds(), values, schedule.Key.Bits)
            );
        }
    }

    /// <summary>A share may go on for a newer schedule if the evidence would name the same origin for both.</summary>
    private bool AreAlike(ulong stored, ulong wanted)
    {
        var newer = _schedules[wanted];
        return scheduleIndex.Find(new Key(stored)) is { } older
            && older.Source() == newer.Source()
            && older.Primacy == newer.Primacy
            && older.OrderedBy == newer.OrderedBy
            && older.Description == newer.Description;
    }
}

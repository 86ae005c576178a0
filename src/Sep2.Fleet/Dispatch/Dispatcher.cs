using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Keeps each group's controls in line with its schedules, its members' limits, and who is online.</summary>
public sealed class Dispatcher
{
    private readonly ConcurrentDictionary<Key, Desk> _desks = new();
    private readonly Key _planner = Key.New();
    private readonly FleetState _fleet;
    private readonly FleetWriter _writer;
    private readonly GroupMembers _members;
    private readonly ModeSupport _support;
    private readonly Presence _presence;
    private readonly IOwnership _ownership;
    private readonly TimeProvider _clock;
    private readonly DateTimeOffset _started;

    public Dispatcher(
        FleetState fleet,
        FleetWriter writer,
        GroupMembers members,
        ModeSupport support,
        Presence presence,
        IOwnership ownership,
        TimeProvider clock
    )
    {
        (_fleet, _writer, _members, _support, _presence, _clock, _started) = (
            fleet,
            writer,
            members,
            support,
            presence,
            clock,
            clock.GetUtcNow()
        );
        _ownership = ownership;
        fleet.Applied += Follow;
    }

    /// <summary>Raised on the store's writer when <see cref="ReviseAsync"/> should not wait for its next turn.</summary>
    public event Action? Outdated;

    /// <summary>The group's last plan, from when it was made.</summary>
    public IReadOnlyList<Allotment> AllotmentsOf(Key group) => _desks.GetValueOrDefault(group)?.Allotments ?? [];

    /// <summary>Call it every second. It plans again only those groups for which something has changed.</summary>
    /// <remarks>Every node plans every group, so that it knows the shortfall and who is absent. Only the owner stores the plan.</remarks>
    public async Task ReviseAsync()
    {
        foreach (var group in _fleet.Schedules.Groups.Union(_fleet.Series.Groups))
        {
            await CommitAsync(AuditTrail.Server, group, _ => []);
        }
    }

    /// <summary>The plan that would follow from these schedules of one group. Nothing is stored.</summary>
    internal IReadOnlyList<Allotment> Rehearse(Group group, IReadOnlyList<Schedule> changed, DateTimeOffset now)
    {
        var absent = _desks.GetValueOrDefault(group.Key)?.Absent ?? [];
        var schedules = SchedulesOf(group.Key, changed, now);
        return new GroupPlan(
            _fleet,
            new SharePlanner(_support),
            group,
            _members.Of(group.Key),
            schedules,
            absent,
            now.WholeSeconds()
        ).Allotments;
    }

    /// <summary>Stores schedules of one group together with the controls that follow from them.</summary>
    /// <param name="decide">Gives the schedules that it has put into the change.</param>
    internal async Task CommitAsync(string actor, Key key, Func<Change, IReadOnlyList<Schedule>> decide)
    {
        var desk = _desks.GetOrAdd(key, _ => new(new(_presence, _started)));
        await desk.Turn.WaitAsync();
        try
        {
            var isOurs = _ownership.OwnsDispatch(key);
            var outdated = Interlocked.Exchange(ref desk.Outdated, false) || isOurs != desk.WasOurs;
            desk.WasOurs = isOurs;
            var plan = await _writer.CommitAsync(actor, change =>
            {
                // Read first: it vouches for all that the plan reads after it.
                var mark = _fleet.DispatchMarkOf(key) ?? new(key, _planner);
                var changed = decide(change);
                var planned = Plan(
                    _ownership.OwnsDispatch(key) || !change.IsEmpty ? change : new(actor, change.Time),
                    key,
                    desk,
                    changed,
                    outdated
                );
                if (!change.IsEmpty)
                {
                    change.Put(mark with { Planner = _planner });
                }

                return planned;
            });
            if (plan is var (allotments, absent))
            {
                var now = _clock.GetUtcNow();

                // Open-ended and daily schedules are extended long before they run out, so minutes do not matter to them.
                var edges = allotments.SelectMany(allotment =>
                    new[] { allotment.Interval.Start, allotment.Interval.End }
                );
                (desk.Allotments, desk.Absent, desk.Valid) = (
                    allotments,
                    absent,
                    new(desk.PlannedAt, edges.Where(edge => edge > desk.PlannedAt).Append(now.AddMinutes(5)).Min())
                );
            }
        }
        catch
        {
            desk.Outdated = true;
            throw;
        }
        finally
        {
            desk.Turn.Release();
        }
    }

    private (IReadOnlyList<Allotment>, Dictionary<Key, Absence>)? Plan(
        Change change,
        Key key,
        Desk desk,
        IReadOnlyList<Schedule> changed,
        bool outdated
    )
    {
        var now = change.Time.WholeSeconds();
        var schedules = SchedulesOf(key, changed, now);
        if (
            _fleet.Groups.Find(key) is not { } group
            || (
                schedules.Count == 0
                && _fleet.Schedules.ControlsOf(key, now).Count == 0
                && !_fleet.Series.WithSharesIn(key).Any()
            )
        )
        {
            return null;
        }

        var members = _members.Of(key);
        var absent = desk.Attendance.Take(members, change.Time, isOrder: changed.Count > 0, entry =>
            new StoredShares(_fleet, key, now).WattsAt(entry, now) is not null
        );
        if (
            !outdated
            && changed.Count == 0
            && desk.Valid.Contains(now)
            && absent.Count == desk.Absent.Count
            && !absent.Except(desk.Absent).Any()
        )
        {
            return null;
        }

        var plan = new GroupPlan(_fleet, new SharePlanner(_support), group, members, schedules, absent, now);
        plan.WriteTo(change);
        desk.PlannedAt = now;
        return (plan.Allotments, absent);
    }

    private List<Schedule> SchedulesOf(Key group, IReadOnlyList<Schedule> changed, DateTimeOffset now) =>
        [
            .. changed
                .UnionBy(_fleet.Schedules.Of(group, now), schedule => schedule.Key)
                .Where(schedule => schedule.Replaced is null),
        ];

    private void Follow(Commit commit)
    {
        foreach (var (group, desk) in _desks)
        {
            if (commit.Writes.Any(write => Concerns(write.Record, group)))
            {
                desk.Outdated = true;
                Outdated?.Invoke();
            }
        }
    }

    private bool Concerns(LiveRecord record, Key group) =>
        record switch
        {
            Control control => control.Schedule is null || control.Program() != group,
            DispatchMark mark => mark.Group == group && mark.Planner != _planner,
            _ => record is Device or Group or DeviceReport { Facts: ReportedFacts.Abilities },
        };

    private sealed class Desk(Attendance attendance)
    {
        public bool Outdated = true;

        public bool WasOurs { get; set; }

        public SemaphoreSlim Turn { get; } = new(1);

        public Attendance Attendance => attendance;

        public Dictionary<Key, Absence> Absent { get; set; } = [];

        public IReadOnlyList<Allotment> Allotments { get; set; } = [];

        public DateTimeOffset PlannedAt { get; set; }

        /// <summary>Until the next interval starts.</summary>
        public Interval Valid { get; set; }
    }
}

namespace Sep2.Fleet;

public sealed class ScheduleCommands(
    GroupIndex groupIndex,
    ScheduleIndex scheduleIndex,
    ProgramIndex programIndex,
    GroupMembers members,
    ScheduleBuilder builder,
    Dispatcher dispatcher,
    IFleetStore store,
    RetentionPolicy retention,
    TimeProvider clock
)
{
    /// <summary>Schedules of one group that have neither ended nor been replaced.</summary>
    public const int MaxOpen = 10_000;

    /// <summary>Completes once the schedule and its controls are on disk.</summary>
    /// <remarks>An order without an id that repeats a standing schedule writes nothing, and gives that schedule.</remarks>
    public async Task<Creation<Schedule>> CreateAsync(Requester actor, ScheduleOrder order)
    {
        var group = groupIndex.Tree.Named(order.Group, "group", actor.Scope);
        var key = Key.New();
        var id = order.Id ?? Id.From<Schedule>(key);
        Schedule? original = null;
        await PrepareAsync(group.Key, [order]);

        // A repeat commits nothing, so no guard would notice that another node has stored a different value.
        await store.CatchUpAsync();
        var holder = order.Id is null ? null : await HolderOfAsync(id);
        await dispatcher.CommitAsync(actor, group.Key, change =>
        {
            original = scheduleIndex.Find(id) ?? holder;
            if (original is not null)
            {
                ScopedLookups.RequireOwnId(actor.Scope.Includes(original), id);
                original = Creation.Repeated(original, original.Request, order.Request, $"Schedule '{id}'").Record;
                return [];
            }

            var schedule = builder.Build(change, order, key, id);
            original =
                order.Id is null && store.StaleReason is null
                    ? ScheduleRepeats.OriginalOf(
                        schedule,
                        groupIndex,
                        scheduleIndex,
                        programIndex,
                        members.Of(group.Key),
                        change.Time
                    )
                    : null;
            return original is null ? Put(change, schedule) : [];
        });
        return new(original ?? scheduleIndex.Find(id)!, original is null);
    }

    /// <summary>Checks an order as <see cref="CreateAsync"/> does, and stores nothing.</summary>
    public async Task<SchedulePreview> DryRunAsync(Requester actor, ScheduleOrder order, DateTimeOffset now)
    {
        var key = Key.New();
        var schedule = builder.Build(new(actor, now), order, key, order.Id ?? Id.From<Schedule>(key));
        var (span, ratings) = (
            schedule.Span(),
            members.Of(schedule.Group.Key).Select(member => member.LeastRatings()).ToList()
        );
        var overlapped = scheduleIndex
            .Of(schedule.Group.Key, now)
            .Where(older =>
                older.Mode == schedule.Mode
                && older.Source() is null
                && older.Cancelled is null
                && older.Span().From(now).Overlaps(span)
            );
        await PrepareAsync(schedule.Group.Key, [order]);
        var plan = dispatcher.DryRun(groupIndex.Tree.Named(order.Group, "group", actor.Scope), [schedule], now);
        return new(
            order.Group,
            span.Start,
            span.End == DateTimeOffset.MaxValue ? null : span.End,
            order.Steps.Count,
            order.Steps.Min(step => step.Value),
            order.Steps.Max(step => step.Value),
            ratings.Count,
            ratings.Sum(rating => rating.InjectW()),
            ratings.Sum(rating => rating.AbsorbW()),
            [.. overlapped.Select(older => older.Id)]
        )
        {
            Allotments = [.. plan.Where(allotment => allotment.Schedule == key)],
        };
    }

    /// <summary>Withdraws a station's schedules of some modes, creates others, and stores its memory: all or nothing.</summary>
    /// <param name="memory">What the station must know after a restart, if anything.</param>
    public async Task ReviseAsync(
        Requester actor,
        Id<Group> group,
        string station,
        IReadOnlyCollection<Mode> withdrawn,
        IReadOnlyList<ScheduleOrder> orders,
        LiveRecord? memory
    )
    {
        var key = groupIndex.Tree.Named(group, "group", actor.Scope).Key;
        await PrepareAsync(key, orders);
        await dispatcher.CommitAsync(actor, key, change =>
        {
            if (memory is not null)
            {
                change.Overwrite(memory);
            }

            var changed = orders
                .Select(order => (Order: order with { KeepMinimum = true }, Key: Key.New()))
                .SelectMany(item =>
                    Put(change, builder.Build(change, item.Order, item.Key, Id.From<Schedule>(item.Key)))
                )
                .ToList();
            var left = scheduleIndex
                .Of(key, change.Time)
                .Where(schedule =>
                    schedule.Source() == station && schedule.Cancelled is null && withdrawn.Contains(schedule.Mode)
                );
            return
            [
                .. changed,
                .. left.ExceptBy(changed.Select(schedule => schedule.Key), schedule => schedule.Key)
                    .Select(schedule => Cancel(change, schedule)),
            ];
        });
    }

    /// <summary>Withdraws what is left of it. What it replaced does not come back. Cancelling twice is harmless.</summary>
    public async Task<Schedule> CancelAsync(Requester actor, Id<Schedule> id)
    {
        if (await HolderOfAsync(id) is not { } holder || !actor.Scope.Includes(holder))
        {
            throw FleetException.NotFound("schedule", id);
        }

        if (groupIndex.Tree.Find(holder.Group.Key) is { } group)
        {
            CompanyOrderRules.RequireRankOf(actor.Scope, group, field: null);
        }

        await dispatcher.CommitAsync(actor, holder.Group.Key, change =>
        {
            var schedule = scheduleIndex.Find(id) ?? holder;
            switch (schedule.StatusAt(change.Time))
            {
                case ScheduleStatus.Cancelled:
                    return [];
                case ScheduleStatus.Ended or ScheduleStatus.Replaced:
                    throw FleetException.Conflict(
                        null,
                        $"Schedule '{id}' has ended or been replaced, so there is nothing to cancel."
                    );
            }

            return [Cancel(change, schedule)];
        });
        return scheduleIndex.Find(id) ?? holder;
    }

    /// <summary>The groups in which a source's schedule of real power stands.</summary>
    internal List<Id<Group>> GroupsWithTargetsOf(string source) =>
        [
            .. scheduleIndex
                .Groups.SelectMany(group => TargetSchedulesOf(source, group))
                .Where(schedule => schedule.Cancelled is null)
                .Select(schedule => schedule.Group.Id)
                .Distinct(),
        ];

    /// <summary>Makes the steps all the real power that a source asks of a group, and stores only what differs.</summary>
    internal async Task ReviseTargetsAsync(
        Requester actor,
        StationSource source,
        Id<Group> group,
        IReadOnlyList<ScheduleStep> steps
    )
    {
        var key = groupIndex.Tree.Named(group, "group", actor.Scope).Key;
        TargetRevision RevisionAt(DateTimeOffset now) =>
            new([.. TargetSchedulesOf(source.Name, key)], source.Primacy, steps, now.WholeSeconds());

        if (RevisionAt(clock.GetUtcNow()).IsEmpty)
        {
            return;
        }

        await dispatcher.LoadReportsAsync(key);
        await dispatcher.CommitAsync(actor, key, change =>
        {
            IEnumerable<Schedule> SchedulesOf(List<ScheduleStep> some, string description)
            {
                foreach (var part in some.Chunk(ScheduleBuilder.MostTargetsFor(members.Of(key).Count)))
                {
                    var own = Key.New();
                    var order = new ScheduleOrder(group, Mode.TargetW, part)
                    {
                        Station = source,
                        Description = $"{description} of {source.Name}",
                        KeepMinimum = true,
                    };
                    yield return builder.Build(change, order, own, Id.From<Schedule>(own));
                }
            }

            var revision = RevisionAt(change.Time);
            var added = SchedulesOf(revision.Added, "set-points")
                .SelectMany(schedule => Put(change, schedule))
                .ToList();

            // A schedule replaces the older ones of its source even if it is cancelled, which cuts its time out of them.
            var cuts = SchedulesOf(revision.Dropped, "withdrawn set-points");
            var unwanted = revision.Unwanted.ExceptBy(added.Select(schedule => schedule.Key), schedule => schedule.Key);
            return [.. added, .. cuts.Concat(unwanted).Select(schedule => Cancel(change, schedule))];
        });
    }

    private IEnumerable<Schedule> TargetSchedulesOf(string source, Key group) =>
        scheduleIndex
            .Of(group, clock.GetUtcNow())
            .Where(schedule => schedule.Mode == Mode.TargetW && schedule.Source() == source);

    /// <summary>A schedule that has left memory early keeps its id for as long as any other, so a late retry orders nothing.</summary>
    private async Task<Schedule?> HolderOfAsync(Id<Schedule> id)
    {
        if (scheduleIndex.Find(id) is { } known)
        {
            return known;
        }

        var past = await store.FindPastAsync(PastSchedule.NameOf(id)) as PastSchedule;
        return past?.End > clock.GetUtcNow() - retention.InMemory ? past.Schedule : null;
    }

    private static Schedule Cancel(Change change, Schedule schedule)
    {
        var cancelled = schedule with { Cancelled = Stamp.Pending };
        change.Put(cancelled);
        change.Audit(schedule.Audit("schedule.cancelled", ""));
        return cancelled;
    }

    // A limit does not depend on the members' charge, so it never waits for their readings.
    private Task PrepareAsync(Key group, IReadOnlyList<ScheduleOrder> orders) =>
        orders.Any(order => order.Mode == Mode.TargetW) ? dispatcher.LoadReportsAsync(group) : Task.CompletedTask;

    private List<Schedule> Put(Change change, Schedule schedule)
    {
        var open = scheduleIndex.Of(schedule.Group.Key, change.Time);
        var replaced = ScheduleReplacement.ReplacedBy(schedule, open, change.Time);

        // An emergency order must get through, however many others are waiting.
        if (open.Count - replaced.Count >= MaxOpen && !(schedule.Binding && schedule.Mode.IsLimitOrSwitch))
        {
            throw FleetException.LimitReached(null, $"A group has at most {MaxOpen} schedules that have not ended.");
        }

        List<Schedule> changed = [schedule, .. replaced.Select(older => older with { Replaced = Stamp.Pending })];
        changed.ForEach(change.Put);
        var (span, values) = (
            schedule.Span(),
            schedule.Steps is [var only] ? $"{only.Value}" : $"{schedule.Steps.Length} values"
        );
        change.Audit(
            schedule.Audit(
                "schedule.created",
                $"{schedule.Mode}={values} from {span.Start.Rfc3339()} {(span.End == DateTimeOffset.MaxValue ? "on" : $"to {span.End.Rfc3339()}")}"
            )
        );
        return changed;
    }
}

namespace Sep2.Fleet;

public sealed class ScheduleCommands(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ScheduleIndex scheduleIndex,
    ProgramIndex programIndex,
    GroupMembers members,
    Dispatcher dispatcher,
    IFleetStore store,
    RetentionPolicy retention,
    TimeProvider clock
)
{
    /// <summary>A month of five-minute values.</summary>
    public const int MaxSteps = 10_000;

    /// <summary>Steps times members, for one schedule: a day of quarter hours for 10,000 members.</summary>
    public const int MaxShares = 1_000_000;

    /// <summary>Schedules of one group that have neither ended nor been replaced.</summary>
    public const int MaxOpen = 10_000;

    private static readonly TimeSpan Horizon = TimeSpan.FromDays(366);

    /// <summary>Completes once the schedule and its controls are on disk.</summary>
    /// <remarks>An order without an id that repeats a standing schedule writes nothing, and gives that schedule.</remarks>
    public async Task<Creation<Schedule>> CreateAsync(string actor, ScheduleOrder order)
    {
        var group = groupIndex.Tree.Named(order.Group, "group");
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
                original = Creation.Repeated(original, original.Request, order.Request, $"Schedule '{id}'").Record;
                return [];
            }

            var schedule = Describe(change, order, key, id);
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
    public async Task<SchedulePreview> DryRunAsync(ScheduleOrder order, DateTimeOffset now)
    {
        var key = Key.New();
        var schedule = Describe(new("", now), order, key, order.Id ?? Id.From<Schedule>(key));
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
        var plan = dispatcher.DryRun(groupIndex.Tree.Named(order.Group, "group"), [schedule], now);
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
        string actor,
        Id<Group> group,
        string station,
        IReadOnlyCollection<Mode> withdrawn,
        IReadOnlyList<ScheduleOrder> orders,
        LiveRecord? memory
    )
    {
        var key = groupIndex.Tree.Named(group, "group").Key;
        await PrepareAsync(key, orders);
        await dispatcher.CommitAsync(actor, key, change =>
        {
            if (memory is not null)
            {
                change.Overwrite(memory);
            }

            var changed = orders
                .Select(order => (Order: order with { KeepMinimum = true }, Key: Key.New()))
                .SelectMany(item => Put(change, Describe(change, item.Order, item.Key, Id.From<Schedule>(item.Key))))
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
    public async Task<Schedule> CancelAsync(string actor, Id<Schedule> id)
    {
        var holder = await HolderOfAsync(id) ?? throw FleetException.NotFound("schedule", id);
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
            throw new FleetException(
                Refusal.LimitReached,
                null,
                $"A group has at most {MaxOpen} schedules that have not ended."
            );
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

    private Schedule Describe(Change change, ScheduleOrder order, Key key, Id<Schedule> id)
    {
        var group = groupIndex.Tree.Named(order.Group, "group");
        change.RequireExisting(group);
        Text.Validate(order.Description, "description");
        RequireSteps(order, group);
        var schedule = new Schedule(key, id, new(group.Key, group.Id), order.Mode, [.. order.Steps])
        {
            Daily = order.Daily,
            MeritOrder = [.. order.MeritOrder.Select(member => MemberOf(group, member))],
            Description = order.Description,
            Station = order.Station?.Name,
            Primacy = order.Station?.Primacy,
            Binding = order.Station?.Binding ?? false,
            OrderedBy = change.Actor,
            Request = order.Request,
        };
        var (span, last) = (schedule.Span(), order.Steps[^1].Interval.End);
        (string Field, string Cause)? fault =
            order.MeritOrder.Distinct().Count() < order.MeritOrder.Count ? ("meritOrder", "It names a device twice.")
            : order.Daily is { } daily && !TimeZoneInfo.TryFindSystemTimeZoneById(daily.TimeZone, out _)
                ? ("daily.timeZone", "Give an IANA time zone, such as Europe/Berlin.")
            : order.Daily is not null && last - span.Start > TimeSpan.FromDays(1)
                ? ("valuesW", "The values of a daily schedule cover at most 24 hours.")
            : span.IsEmpty ? ("daily.until", "It is not after the start.")
            : span.End <= change.Time
                ? (
                    "start",
                    $"The schedule would have ended at {span.End.Rfc3339()}; it is {change.Time.Rfc3339()} now."
                )
            : (span.Start - change.Time).Duration() > Horizon
            || (last < DateTimeOffset.MaxValue && last - span.Start > Horizon)
                ? ("start", "A schedule starts within a year of now, and its values cover at most a year.")
            : null;
        return fault is var (field, cause) ? throw FleetException.Invalid(field, cause) : schedule;
    }

    private void RequireSteps(ScheduleOrder order, Group group)
    {
        if (order.Steps.Count is 0 or > MaxSteps)
        {
            throw FleetException.Invalid("valuesW", $"A schedule has 1 to {MaxSteps} values, not {order.Steps.Count}.");
        }

        if (order.Mode == Mode.TargetW && (long)order.Steps.Count * members.Of(group.Key).Count > MaxShares)
        {
            throw new FleetException(
                Refusal.LimitReached,
                "valuesW",
                $"A schedule has at most {MaxShares} shares, which is its values times the group's members. Send it in parts."
            );
        }

        foreach (var (index, (interval, value)) in order.Steps.Index())
        {
            var setting = order.Mode.Set(value);
            var fault = order.Mode.Refuses(setting.Value)
                ?? (
                    interval.IsEmpty || (index > 0 && interval.Start < order.Steps[index - 1].Interval.End)
                        ? "The intervals are empty or out of order."
                        : null
                );
            if (fault is not null)
            {
                throw FleetException.Invalid($"valuesW[{index}]", fault);
            }

            if (!order.KeepMinimum && order.Station is not { Binding: true })
            {
                LawfulMinimum.Require(members.Of(group.Key), new([setting]));
            }
        }
    }

    private Reference<Device> MemberOf(Group group, Id<Device> id) =>
        deviceIndex.Named(id, "meritOrder").Device is var device && groupIndex.Tree.IsMember(device, group.Key)
            ? new(device.Key, device.Id)
            : throw FleetException.Invalid("meritOrder", $"Device '{id}' is not a member of group '{group.Id}'.");
}

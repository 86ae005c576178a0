namespace Sep2.Fleet;

/// <summary>
/// What a group is to do as a whole. <see cref="Dispatcher"/> turns it into controls: a share for each member where
/// the mode is <c>targetW</c>, and otherwise one control for all. A newer schedule replaces it where they overlap.
/// </summary>
/// <param name="Steps">In order of time. A set-point is one step, which may be open-ended.</param>
public sealed record Schedule(
    Key Key,
    Id<Schedule> Id,
    Reference<Group> Group,
    Mode Mode,
    ImmutableArray<ScheduleStep> Steps
) : LiveRecord
{
    public Recurrence? Daily { get; init; }

    /// <summary>The members that are loaded first, in this order. The others share the rest pro rata.</summary>
    public ImmutableArray<Reference<Device>> MeritOrder { get; init; } = [];

    public string? Description { get; init; }

    public string? OrderedBy { get; init; }

    /// <summary>The station that may withdraw it again.</summary>
    public string? Station { get; init; }

    public Stamp Created { get; init; }

    public Stamp? Cancelled { get; init; }

    /// <summary>When a newer schedule took over all that was left of it.</summary>
    public Stamp? Replaced { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }

    public Interval Span() =>
        new(Steps[0].Interval.Start, Daily is null ? Steps[^1].Interval.End : Daily.Until ?? DateTimeOffset.MaxValue);

    public ScheduleStatus StatusAt(DateTimeOffset now) =>
        Cancelled is not null ? ScheduleStatus.Cancelled
        : Replaced is not null ? ScheduleStatus.Replaced
        : now < Span().Start ? ScheduleStatus.Scheduled
        : now < Span().End ? ScheduleStatus.Active
        : ScheduleStatus.Ended;

    public override string Path() => $"schedule/{Key}";

    public override IEnumerable<string> Claims() => [$"schedule/{Id}"];

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Created = Created.Or(commit),
            Cancelled = Cancelled?.Or(commit),
            Replaced = Replaced?.Or(commit),
        };

    /// <summary>A schedule that is not stored yet is the newest.</summary>
    internal long Age() => Created == Stamp.Pending ? long.MaxValue : Created.Sequence;

    internal AuditEntry Audit(string action, string detail) =>
        new(action, $"schedule {Id}{(detail.Length > 0 ? ": " : "")}{detail}") { Group = Group.Id };
}

/// <param name="Value">In the mode's unit; 0 or 1 for a switch.</param>
public readonly record struct ScheduleStep(Interval Interval, decimal Value);

/// <summary>Repeats a schedule's steps each day, by the wall clock of an IANA time zone.</summary>
public sealed record Recurrence(string TimeZone, DateTimeOffset? Until);

public enum ScheduleStatus
{
    Scheduled,
    Active,
    Ended,
    Cancelled,
    Replaced,
}

/// <summary>A request for a schedule.</summary>
public sealed record ScheduleOrder(Id<Group> Group, Mode Mode, IReadOnlyList<ScheduleStep> Steps)
{
    public Id<Schedule>? Id { get; init; }

    public Recurrence? Daily { get; init; }

    public IReadOnlyList<Id<Device>> MeritOrder { get; init; } = [];

    public string? Description { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }
}

namespace Sep2.Fleet;

/// <summary>
/// Sets modes for an interval. It belongs to its group's program, or without a group to its device's own; with both,
/// it is narrowed to that member. Once stored it changes only by being cancelled.
/// </summary>
public sealed record Control(Key Key, Id<Control> Id, Interval Interval, ModeSet Modes) : LiveRecord
{
    public Reference<Group>? Group { get; init; }

    public Reference<Device>? Device { get; init; }

    /// <summary>Whether a mode applies again after an override of it has ended.</summary>
    public bool Resume { get; init; } = true;

    public string? Description { get; init; }

    /// <summary>How long the device takes to reach the new values.</summary>
    public decimal? RampSeconds { get; init; }

    /// <summary>Each device shifts its start by a random time between zero and this, which may be negative.</summary>
    public int? RandomizeStartSeconds { get; init; }

    /// <summary>The same for the duration.</summary>
    public int? RandomizeDurationSeconds { get; init; }

    /// <summary>The schedule that it carries out. That is then what says who ordered it, and why.</summary>
    public Key? Schedule { get; init; }

    public string? OrderedBy { get; init; }

    public Stamp Created { get; init; }

    /// <summary>Its place among the controls of one commit. A later one is newer.</summary>
    public int Index { get; init; }

    public Stamp? Cancelled { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }

    /// <summary>The key of the program that it belongs to.</summary>
    public Key Program() => Group?.Key ?? DeviceProgram.OwnKey;

    public DateTimeOffset EarliestStart() => Interval.Start.AddSeconds(Math.Min(0, RandomizeStartSeconds ?? 0));

    public DateTimeOffset LatestEnd() =>
        Interval.End.AddSeconds(Math.Max(0, RandomizeStartSeconds ?? 0) + Math.Max(0, RandomizeDurationSeconds ?? 0));

    /// <summary>The interval, cut short by a cancellation.</summary>
    public Interval Effective() => Interval.Until(Cancelled?.Time.WholeSeconds());

    public ControlStatus StatusAt(DateTimeOffset now) =>
        Cancelled is not null ? ControlStatus.Cancelled
        : now < Interval.Start ? ControlStatus.Scheduled
        : now < Interval.End ? ControlStatus.Active
        : ControlStatus.Ended;

    public override string Path() => $"control/{Key}";

    public override IEnumerable<string> Claims() => [$"control/{Id}"];

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Created = Created.Or(commit),
            Cancelled = Cancelled?.Or(commit),
        };

    internal bool IsShareIn(Key group) => Schedule is not null && Device is not null && Program() == group;

    internal AuditEntry Audit(string action, string detail) =>
        new(action, detail)
        {
            Control = Id,
            Group = Group?.Id,
            Device = Device?.Id,
        };
}

/// <summary>Names a record in a way that still reads well after the record is deleted.</summary>
public sealed record Reference<T>(Key Key, Id<T> Id);

/// <summary>Whether a control is overridden differs from device to device, so the timeline and the deliveries say that.</summary>
public enum ControlStatus
{
    Scheduled,
    Active,
    Ended,
    Cancelled,
}

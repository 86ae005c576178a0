using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>
/// Sets modes for an interval. It belongs to its group's program, or without a group to its device's own; with both,
/// it is narrowed to that member, and with neither it is for the whole fleet. Once stored it changes only by being cancelled.
/// </summary>
[StoredAs("control")]
public sealed record Control(Key Key, Id<Control> Id, Interval Interval, ModeSet Modes) : LiveRecord
{
    public Reference<Group>? Group { get; init; }

    public Reference<Device>? Device { get; init; }

    /// <summary>A binding control holds only limits and off-switches, and nothing overrides it.</summary>
    public bool Binding { get; init; }

    /// <summary>The control was accepted although it may be below a device's lawful minimum, which that device then keeps.</summary>
    public bool KeepMinimum { get; init; }

    /// <summary>Whether a mode applies again after an override of it has ended.</summary>
    public bool Resume { get; init; } = true;

    public string? Description { get; init; }

    /// <summary>How long the device takes to reach the new values.</summary>
    public decimal? RampSeconds { get; init; }

    /// <summary>Each device shifts its start by a random time between zero and this, which may be negative.</summary>
    public int? RandomizeStartSeconds { get; init; }

    /// <summary>How far a device may vary the duration at random.</summary>
    public int? RandomizeDurationSeconds { get; init; }

    /// <summary>The schedule that it carries out. That is then what says who ordered it, and why.</summary>
    public Key? Schedule { get; init; }

    /// <summary>Set where it only shows a segment of a series. Such a control is never stored.</summary>
    [JsonIgnore]
    public SegmentName? Segment { get; init; }

    /// <summary>The north-bound source, such as a station, whose order it carries out. It then has one mode.</summary>
    public string? Station { get; init; }

    /// <summary>The primacy of its station or its company, where that is not the group's.</summary>
    public byte? Primacy { get; init; }

    /// <summary>The sequence of its schedule, if that is older. Controls are issued again and again, so that age counts.</summary>
    public long? ScheduleSequence { get; init; }

    public string? OrderedBy { get; init; }

    /// <summary>For a control that a company has sent: the granted group within which it is addressed.</summary>
    public Key? CompanyGroup { get; init; }

    public Stamp Created { get; init; }

    /// <summary>Its place among the controls of one commit. A later one is newer.</summary>
    public int Index { get; init; }

    public Stamp? Cancelled { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }

    /// <summary>False for a control that release 0.1 stored, and served by its own rules.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSinceFormat2 { get; init; }

    /// <summary>The key of the program that it belongs to.</summary>
    public Key Program() => Group?.Key ?? (IsForFleet() ? DeviceProgram.FleetKey : DeviceProgram.OwnKey);

    public bool IsForFleet() => Group is null && Device is null;

    public OrderKind Kind() =>
        this switch
        {
            { Binding: true } => OrderKind.Binding,
            { Schedule: not null, Device: not null } => OrderKind.Share,
            { Segment: not null } => OrderKind.Envelope,
            { Station: not null, Schedule: not null } => OrderKind.StationLimit,
            { Station: not null } when Modes.Settings[0].Mode.IsLimitOrSwitch => OrderKind.StationLimit,
            _ => OrderKind.Control,
        };

    /// <param name="programPrimacy">The primacy of its program.</param>
    public Rank RankAt(byte programPrimacy) =>
        new(
            IsForFleet() ? RankTier.Fleet : RankTier.Control,
            Primacy ?? programPrimacy,
            ScheduleSequence ?? Created.Sequence,
            Index
        );

    /// <summary>
    /// Whether the primacies of their programs and their own ages settle everything between the two, mode by mode.
    /// That is all that a 2030.5 client can see.
    /// </summary>
    public bool CompetesOpenlyWith(Control other)
    {
        // One plan issues both, and withdraws the older before the newer starts.
        if (Kind() == OrderKind.Share && other.IsShareIn(Program()))
        {
            return true;
        }

        return HasPlainRank()
            && other.HasPlainRank()
            && !HasOtherSetPointThan(other)
            && !other.HasOtherSetPointThan(this);
    }

    /// <summary>A member that can only be curtailed gets its share as a limit.</summary>
    public bool IsShareAsLimit() => Kind() == OrderKind.Share && Modes.Contains(Mode.MaxLimWPct);

    public bool IsRandomized() => (RandomizeStartSeconds ?? 0) != 0 || (RandomizeDurationSeconds ?? 0) != 0;

    public DateTimeOffset EarliestStart() => Interval.Start.AddSeconds(Math.Min(0, RandomizeStartSeconds ?? 0));

    public DateTimeOffset LatestEnd() =>
        Interval.End.AddSeconds(Math.Max(0, RandomizeStartSeconds ?? 0) + Math.Max(0, RandomizeDurationSeconds ?? 0));

    /// <summary>All the time in which it may concern a device: from its creation or its start to its latest end.</summary>
    public Interval Lifetime() => new(Times.Min(Created.Time, EarliestStart()), Times.Max(Created.Time, LatestEnd()));

    /// <summary>The interval, cut short by a cancellation.</summary>
    public Interval Effective() => Interval.From(AppliesFrom()).Until(Cancelled?.Time.WholeSeconds());

    /// <summary>A site's first envelope may begin with an interval that is under way. It did not apply before it was published.</summary>
    public DateTimeOffset AppliesFrom() =>
        Kind() == OrderKind.Envelope ? Times.Max(Interval.Start, Created.Time) : Interval.Start;

    public ControlStatus StatusAt(DateTimeOffset now)
    {
        if (Cancelled is not null)
        {
            return ControlStatus.Cancelled;
        }

        if (now < Interval.Start)
        {
            return ControlStatus.Scheduled;
        }

        return now < Interval.End ? ControlStatus.Active : ControlStatus.Ended;
    }

    public override string Path() => $"control/{Key}";

    public override IEnumerable<string> Claims() => [$"control/{Id}"];

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Created = Created.Or(commit),
            IsSinceFormat2 = IsSinceFormat2 || Created == Stamp.Pending,
            Cancelled = Cancelled?.Or(commit),
        };

    public Order ToOrder(Interval during, byte programPrimacy) =>
        new(Modes, during, RankAt(programPrimacy))
        {
            Kind = Kind(),
            Resumption = Resume ? Resumption.Always : Resumption.Never,
            KnownSince = Created.Time,
            Control = this,
            Program = Program(),
        };

    internal bool IsShareIn(Key group) => Schedule is not null && Device is not null && Program() == group;

    internal AuditEntry Audit(string action, string detail) =>
        new(action, detail)
        {
            Control = Id,
            Group = Group?.Id,
            Device = Device?.Id,
            Groups = Binding || Station is not null ? [.. new[] { CompanyGroup }.OfType<Key>()] : null,
        };

    private bool HasPlainRank() =>
        Kind() switch
        {
            _ when Segment is not null => false,
            OrderKind.Control => !IsForFleet() && Primacy is null,
            OrderKind.Share => Primacy is null && ScheduleSequence is null && !IsShareAsLimit(),
            _ => false,
        };

    private bool HasOtherSetPointThan(Control other) =>
        Modes.Contains(Mode.TargetW) && other.Modes.Contains(Mode.FixedWPct);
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

using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>A DERControl as the client knows it, with its own random draws and how far it has come.</summary>
/// <param name="Mrid">In hexadecimal, as it was sent.</param>
/// <param name="Program">The mRID of its DERProgram.</param>
internal sealed record KnownEvent(
    string Mrid,
    string Program,
    byte Primacy,
    long Created,
    Interval Interval,
    ModeSet Modes
)
{
    public string? ReplyTo { get; init; }

    public byte[]? ResponseRequired { get; init; }

    /// <summary>Before 2023, what is overridden is dropped for good.</summary>
    public bool Resume { get; init; }

    /// <summary>The modes that it has lost for good.</summary>
    public ModeSet Dropped { get; init; } = ModeSet.Empty;

    public int RandomizeStart { get; init; }

    public int RandomizeDuration { get; init; }

    public int StartShift { get; init; }

    public int DurationShift { get; init; }

    /// <summary>When it stops, and why, where the server has withdrawn it.</summary>
    public Withdrawal? Withdrawn { get; init; }

    /// <summary>The last thing that a Response says about it.</summary>
    public ResponseStatus Status { get; init; } = ResponseStatus.Received;

    /// <summary>The server still shows it, so forgetting it would make it new again.</summary>
    public bool Listed { get; init; } = true;

    /// <summary>The device follows no part of it any more. One that is not applicable may still have modes that are.</summary>
    public bool IsOver { get; init; }
}

/// <param name="Unassigned">Only the device has left the program. If it comes back, so does the event.</param>
internal sealed record Withdrawal(DateTimeOffset Time, ResponseStatus Status, bool Unassigned = false);

internal enum ResponseStatus : byte
{
    Received = 1,
    Started = 2,
    Completed = 3,
    OptedOut = 4,
    OptedIn = 5,
    Cancelled = 6,
    Superseded = 7,
    PartlyDone = 8,
    EndedWithoutParticipation = 10,
    NotApplicable = 252,
    Invalid = 253,
    ExpiredOnArrival = 254,
}

/// <summary>What a client must remember to go on without its server.</summary>
internal sealed record ScheduleState(IReadOnlyList<KnownEvent> Events, ModeSet Defaults, IReadOnlyList<Curve> Curves)
{
    public static ScheduleState Empty { get; } = new([], ModeSet.Empty, []);

    /// <summary>What the events have lost before this time is recorded in them, so no later poll can undo or add to it.</summary>
    public DateTimeOffset Settled { get; init; }
}

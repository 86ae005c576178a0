namespace Sep2.Csip;

/// <summary>A DERControl as one device's list holds it. Only its status depends on the clock.</summary>
internal sealed record PublishedEvent(
    Control Control,
    byte[] Mrid,
    Interval Interval,
    ModeSet Modes,
    long CreationTime,
    DateTimeOffset Shown
)
{
    public bool IsRemainder { get; init; }

    public DateTimeOffset ListedUntil { get; init; }

    public DateTimeOffset? CancelledAt { get; init; }

    public DateTimeOffset? SupersededAt { get; init; }

    /// <summary>When another event came that overlaps it in some of its modes.</summary>
    public DateTimeOffset? ContestedAt { get; init; }

    public string Name =>
        IsRemainder ? $"{Control.Key}-{Convert.ToHexStringLower(Mrid.AsSpan(8, 4))}" : Control.Key.ToString();

    public int? RandomizeStart => IsRemainder ? null : Control.RandomizeStartSeconds;

    public int? RandomizeDuration => IsRemainder ? null : Control.RandomizeDurationSeconds;

    /// <summary>The times at which its status may change, or it leaves the list.</summary>
    public IEnumerable<DateTimeOffset> Edges =>
        new[] { Start, End, ListedUntil, CancelledAt, SupersededAt }.OfType<DateTimeOffset>();

    private DateTimeOffset Start => IsRemainder ? Interval.Start : Control.EarliestStart();

    private DateTimeOffset End => IsRemainder ? Interval.End : Control.LatestEnd();

    /// <summary>A cancellation that an operator made counts even if the clock has since been set back.</summary>
    public (EventState State, DateTimeOffset Since) StatusAt(DateTimeOffset now) =>
        CancelledAt is { } cancelled && (cancelled <= now || Control.Cancelled is not null)
            ? (
                (RandomizeStart ?? 0) != 0 || (RandomizeDuration ?? 0) != 0
                    ? EventState.CancelledWithRandomization
                    : EventState.Cancelled,
                cancelled
            )
        : SupersededAt <= now ? (EventState.Superseded, SupersededAt.Value)
        : End <= now ? (EventState.Completed, End)
        : Start <= now ? (EventState.Active, Times.Max(Start, Shown))
        : (EventState.Scheduled, Shown);
}

/// <summary>The <c>currentStatus</c> of an event.</summary>
internal enum EventState : byte
{
    Scheduled = 0,
    Active = 1,
    Cancelled = 2,
    CancelledWithRandomization = 3,
    Superseded = 4,
    Completed = 5,
}

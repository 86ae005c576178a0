namespace Sep2.Csip;

/// <summary>A DERControl as one device's list holds it. Only its status depends on the clock.</summary>
internal sealed record ControlEvent(
    Control Control,
    byte[] Mrid,
    Interval Interval,
    ModeSet Modes,
    long CreationTime,
    DateTimeOffset Shown
)
{
    /// <summary>It carries a piece of the control, and is not the control's own event.</summary>
    public bool IsDerived { get; init; }

    /// <summary>Other events have taken its place, so a client must stop it at once.</summary>
    public bool IsReplaced { get; init; }

    /// <summary>Null for one that is listed as soon as it exists.</summary>
    public DateTimeOffset? ListedFrom { get; init; }

    public DateTimeOffset ListedUntil { get; init; }

    public DateTimeOffset? CancelledAt { get; init; }

    public DateTimeOffset? SupersededAt { get; init; }

    /// <summary>When another event came that overlaps it in some of its modes.</summary>
    public DateTimeOffset? PotentiallySupersededAt { get; init; }

    public string Name =>
        IsDerived ? $"{Control.Key}-{Convert.ToHexStringLower(Mrid.AsSpan(8, 4))}" : Control.Key.ToString();

    public int? RandomizeStart => IsDerived ? null : Control.RandomizeStartSeconds;

    public int? RandomizeDuration => IsDerived ? null : Control.RandomizeDurationSeconds;

    /// <summary>The times at which its status may change, or it leaves the list.</summary>
    public IEnumerable<DateTimeOffset> Edges =>
        new[] { Start, End, ListedFrom, ListedUntil, CancelledAt, SupersededAt }.OfType<DateTimeOffset>();

    private DateTimeOffset Start => IsDerived ? Interval.Start : Control.EarliestStart();

    private DateTimeOffset End => IsDerived ? Interval.End : Control.LatestEnd();

    public bool IsListedAt(DateTimeOffset now) => !(now < ListedFrom) && now < ListedUntil;

    public (EventState State, DateTimeOffset Since) StatusAt(DateTimeOffset now)
    {
        // A cancellation that follows from a change counts even if the clock has since been set back.
        if (CancelledAt is { } cancelled && (cancelled <= now || IsReplaced || Control.Cancelled is not null))
        {
            var stopsAtRandom = !IsDerived && !IsReplaced && Control.IsRandomized();
            return (stopsAtRandom ? EventState.CancelledWithRandomization : EventState.Cancelled, cancelled);
        }

        if (SupersededAt is { } superseded && superseded <= now)
        {
            return (EventState.Superseded, superseded);
        }

        if (End <= now)
        {
            return (EventState.Completed, End);
        }

        return Start <= now ? (EventState.Active, Times.Max(Start, Shown)) : (EventState.Scheduled, Shown);
    }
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

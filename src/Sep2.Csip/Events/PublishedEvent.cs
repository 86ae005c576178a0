namespace Sep2.Csip;

/// <summary>An event of any function set, as a client's list holds it. Only its status depends on the clock.</summary>
/// <param name="Shown">When the client could first see it.</param>
internal abstract record PublishedEvent(byte[] Mrid, Interval Interval, long CreationTime, DateTimeOffset Shown)
{
    /// <summary>The last segment of its URI.</summary>
    public abstract string Name { get; }

    /// <summary>Null for an event that is listed as soon as it exists.</summary>
    public DateTimeOffset? ListedFrom { get; init; }

    /// <summary>See <see cref="EventListing.ListedUntil"/>.</summary>
    public required DateTimeOffset ListedUntil { get; init; }

    public DateTimeOffset? CancelledAt { get; init; }

    /// <summary>See <see cref="Supersession.SupersededAt"/>.</summary>
    public DateTimeOffset? SupersededAt { get; init; }

    /// <summary>See <see cref="Supersession.PotentiallySupersededAt"/>.</summary>
    public DateTimeOffset? PotentiallySupersededAt { get; init; }

    public virtual int? RandomizeStart => null;

    public virtual int? RandomizeDuration => null;

    /// <summary>The earliest time at which a client that randomizes may start it.</summary>
    protected virtual DateTimeOffset EarliestStart => Interval.Start;

    /// <summary>The latest time at which a client that randomizes may end it.</summary>
    protected virtual DateTimeOffset LatestEnd => Interval.End;

    /// <summary>Whether a stored change has cancelled it. Such a cancellation holds even if the clock is set back.</summary>
    protected virtual bool IsCancelledByChange => true;

    /// <summary>Whether a client waits a random time before it follows a cancellation.</summary>
    protected virtual bool StopsAtRandom => false;

    /// <summary>The part of a period around now in which it neither changes its status, nor enters or leaves the list.</summary>
    public Interval SteadyPartOf(Interval period, DateTimeOffset now)
    {
        foreach (
            var edge in (ReadOnlySpan<DateTimeOffset?>)
                [EarliestStart, LatestEnd, ListedFrom, ListedUntil, CancelledAt, SupersededAt]
        )
        {
            if (edge is { } time)
            {
                period = time <= now ? period.From(time) : period.Until(time);
            }
        }

        return period;
    }

    public bool IsListedAt(DateTimeOffset now) => (ListedFrom is null || ListedFrom <= now) && now < ListedUntil;

    public (EventState State, DateTimeOffset Since) StatusAt(DateTimeOffset now)
    {
        if (CancelledAt is { } cancelled && (cancelled <= now || IsCancelledByChange))
        {
            return (StopsAtRandom ? EventState.CancelledWithRandomization : EventState.Cancelled, cancelled);
        }

        if (SupersededAt is { } superseded && superseded <= now)
        {
            return (EventState.Superseded, superseded);
        }

        if (LatestEnd <= now)
        {
            return (EventState.Completed, LatestEnd);
        }

        return EarliestStart <= now
            ? (EventState.Active, Times.Max(EarliestStart, Shown))
            : (EventState.Scheduled, Shown);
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

namespace Sep2.Csip;

/// <summary>Turns a control into the events that bring a client of one kind to the desired state.</summary>
internal sealed class EventRules(ClientKind client, Mrids mrids, Projection projection)
{
    // A client that misses an outdated remainder still follows the right values, so those leave the list soon.
    private static readonly TimeSpan RemainderListed = TimeSpan.FromHours(1);

    // Some outdated pieces would leave a client with wrong values. A client that was out of reach this long still hears of those.
    private static readonly TimeSpan OutdatedRecalled = TimeSpan.FromDays(7);

    public IEnumerable<ControlEvent> EventsOf(ServedControl served, DateTimeOffset now)
    {
        var derived = new DerivedEvents(served, projection, client.Resumes);
        var own = OwnEvent(served, derived.Replaced);

        // Release 0.1 served a control that loses to a set-point in the other mode, so a client may hold that event.
        if (derived.Replaced != served.Shown || !(served.Control.IsSinceFormat2 || served.Modes.IsEmpty))
        {
            yield return own;
        }

        // A control that does not resume is left to the client until its first override is over.
        var listedFrom = served.Control.Resume
            ? default
            : EarliestOf(derived.Replaced?.Time, LeftAt(served), OverrideOverAt(served));
        if (!served.Control.Resume && listedFrom is null)
        {
            yield break;
        }

        var withdrawn = served.Absences.Find(absence => absence.Until is null)?.From.Time
            ?? served.Control.Cancelled?.Time;
        var mustRecall = withdrawn is not null || derived.AreDecisive;
        foreach (var piece in derived.Since(mustRecall ? (withdrawn ?? now) - OutdatedRecalled : now - RemainderListed))
        {
            var wasNeverListed = piece.Outdated?.Time < listedFrom || served.Control.Cancelled?.Time < listedFrom;
            if (!wasNeverListed)
            {
                yield return EventOf(served.Control, piece, withdrawn, mustRecall) with
                {
                    ListedFrom = piece.Introduced.Sequence >= derived.Replaced?.Sequence ? null : listedFrom,
                };
            }
        }
    }

    private static DateTimeOffset? EarliestOf(params DateTimeOffset?[] times) => times.Min();

    private static DateTimeOffset? LeftAt(ServedControl served) => served.Absences.FirstOrDefault()?.From.Time;

    private static bool IsAlike(ServedControl served, ServedControl rival) =>
        rival.Control.Program() == served.Control.Program() && rival.Modes.HasSameModesAs(served.Modes);

    private static IEnumerable<EventOverride> OverridesOf(ServedControl served) =>
        served.Overrides.Select(overlap => new EventOverride(
            IsAlike(served, overlap.Rival!),
            overlap.Rival!.Control.EarliestStart(),
            overlap.From.Time,
            overlap.Until?.Time
        ));

    private static DateTimeOffset? SupersededAt(ServedControl served) =>
        EarliestOf(Supersession.SupersededAt(OverridesOf(served)), served.Control.Resume ? FirstReturn(served) : null);

    /// <summary>When the control first has all of its modes back after an overlap, and a remainder takes its place.</summary>
    private static DateTimeOffset? FirstReturn(ServedControl served)
    {
        var periods = served
            .Absences.Concat(served.Overrides)
            .Select(overlap => (Interval: overlap.At(long.MaxValue), Known: overlap.From.Time))
            .OrderBy(period => period.Interval.Start)
            .ToList();
        var waiting = new Queue<(Interval Interval, DateTimeOffset Known)>(periods);
        var running = new List<(Interval Interval, DateTimeOffset Known)>();
        foreach (
            var end in periods
                .Select(period => period.Interval.End)
                .Where(end => end < served.Control.Interval.End)
                .Order()
        )
        {
            while (waiting.TryPeek(out var next) && next.Interval.Start <= end)
            {
                running.Add(waiting.Dequeue());
            }

            // An overlap that came only then cannot undo a status that has been served.
            running.RemoveAll(period => period.Interval.End <= end);
            if (!running.Exists(period => period.Known < end))
            {
                return end;
            }
        }

        return null;
    }

    /// <summary>
    /// When the first override of a control that does not resume ends, or is called off. From then on clients would
    /// differ: one resumes it, one has missed the override, and one has dropped modes that it should keep.
    /// </summary>
    private DateTimeOffset? OverrideOverAt(ServedControl served)
    {
        DateTimeOffset? EndOf(Overlap overlap)
        {
            var period = overlap.At(long.MaxValue);
            if (!period.IsEmpty)
            {
                return period.End;
            }

            return client.Resumes ? null : overlap.Until?.Time;
        }

        return served.Control.Resume
            ? null
            : served.Overrides.Select(EndOf).Where(end => end < served.Control.Interval.End).Min();
    }

    private ControlEvent OwnEvent(ServedControl served, Stamp? replaced)
    {
        var control = served.Control;
        var supersededAt = client.Resumes ? null : SupersededAt(served);
        var overrideOverAt = OverrideOverAt(served);
        return new(
            control,
            mrids.Of(DerMrids.Control, control.Key),
            control.Interval,
            served.Modes,
            served.CreationTime,
            served.Shown.Time
        )
        {
            ListedUntil = EventListing.ListedUntil(control.LatestEnd(), client.Edition),
            CancelledAt = EarliestOf(
                control.Cancelled?.Time,
                replaced?.Time,
                LeftAt(served),
                supersededAt <= overrideOverAt ? null : overrideOverAt
            ),
            IsReplaced = replaced is not null,
            SupersededAt = supersededAt,
            PotentiallySupersededAt = Supersession.PotentiallySupersededAt(OverridesOf(served)),
        };
    }

    /// <param name="withdrawn">When the control was cancelled, or the device left its group.</param>
    private ControlEvent EventOf(Control control, Piece piece, DateTimeOffset? withdrawn, bool mustRecall)
    {
        var outdatedAt = piece.Outdated?.Time;
        var isSuperseded = piece.Succeeded && !client.Resumes;
        return new(
            control,
            mrids.Of(DerMrids.Control, control.Key, piece.Identity),
            piece.Interval,
            piece.Modes,
            piece.CreationTime,
            piece.Introduced.Time
        )
        {
            IsDerived = true,
            ListedUntil = mustRecall ? piece.Interval.End : piece.Interval.Until(outdatedAt + RemainderListed).End,
            CancelledAt = isSuperseded ? withdrawn : outdatedAt ?? withdrawn,
            IsReplaced = outdatedAt is not null && !isSuperseded,
            SupersededAt = isSuperseded ? outdatedAt : null,
        };
    }
}

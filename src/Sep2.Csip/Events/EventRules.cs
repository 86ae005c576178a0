namespace Sep2.Csip;

/// <summary>Turns a contest into the events that make a client of one edition follow the timeline.</summary>
internal sealed class EventRules(Edition edition, Mrids mrids)
{
    /// <summary>How long 2023 shows an ended event as completed. The other editions have no such status.</summary>
    public static readonly TimeSpan CompletedListed = TimeSpan.FromMinutes(5);

    // A client that misses a replaced piece still follows the right values, so those leave the list soon.
    private static readonly TimeSpan ReplacedListed = TimeSpan.FromHours(1);

    // Once the control is withdrawn, a client that was out of reach must hear of the replaced pieces too.
    private static readonly TimeSpan ReplacedRecalled = TimeSpan.FromDays(7);

    private bool ClientsResume => edition == Edition.Sep2023;

    public IEnumerable<PublishedEvent> EventsOf(Contest contest, DateTimeOffset now)
    {
        var control = contest.Control;
        var absences = contest.Obstacles.FindAll(obstacle => obstacle.Rival is null);
        var obstacles = ClientsResume ? absences : contest.Obstacles;
        yield return Original(contest, absences.FirstOrDefault()?.From.Time);
        if (obstacles.Count == 0 || !(control.Resume || contest.Obstacles.Count == absences.Count))
        {
            yield break;
        }

        var withdrawn = absences.Find(absence => absence.Until is null)?.From.Time ?? control.Cancelled?.Time;
        foreach (
            var piece in Remainders.Of(
                contest,
                obstacles,
                withdrawn is { } since ? since - ReplacedRecalled : now - ReplacedListed
            )
        )
        {
            var died = piece.Died?.Time;
            var superseded = piece.Succeeded && !ClientsResume;
            yield return new(
                control,
                mrids.Of(MridKind.Control, control.Key, piece.Identity),
                piece.Interval,
                piece.Modes,
                piece.CreationTime,
                piece.Born.Time
            )
            {
                IsRemainder = true,
                ListedUntil =
                    withdrawn is null && died is { } time
                        ? Times.Min(piece.Interval.End, time + ReplacedListed)
                        : piece.Interval.End,
                CancelledAt = superseded ? withdrawn : died ?? withdrawn,
                SupersededAt = superseded ? died : null,
            };
        }
    }

    // 2018: status 4 is only for a newer event in the same program with exactly the same modes.
    private static DateTimeOffset? SupersededAt(Contest contest)
    {
        var outright = contest
            .Obstacles.Where(obstacle => obstacle.Rival is { } rival && IsAlike(contest, rival))
            .Select(obstacle =>
                (
                    Start: Times.Max(obstacle.Rival!.Control.EarliestStart(), obstacle.From.Time.WholeSeconds()),
                    obstacle.Until
                )
            )
            .Where(spell => !(spell.Until?.Time < spell.Start))
            .Select(spell => (DateTimeOffset?)spell.Start);
        return outright
            .Append(contest.Control.Resume ? Remainders.FirstReturn(contest, contest.Obstacles) : null)
            .Min();
    }

    private static bool IsAlike(Contest contest, Contest rival) =>
        rival.Control.Program() == contest.Control.Program() && rival.Modes.HasSameModesAs(contest.Modes);

    // A 2023 client would go back to a control that is not to resume, so that is cancelled when its override ends.
    private static DateTimeOffset? GivenUpAt(Contest contest) =>
        contest.Control.Resume
            ? null
            : contest
                .Obstacles.Where(obstacle =>
                    obstacle.Rival is { } rival && contest.Modes.Modes.All(rival.Modes.Contains)
                )
                .Select(obstacle => obstacle.At(long.MaxValue))
                .Where(spell => !spell.IsEmpty && spell.End < contest.Control.Interval.End)
                .Min(spell => (DateTimeOffset?)spell.End);

    private PublishedEvent Original(Contest contest, DateTimeOffset? left)
    {
        var control = contest.Control;
        return new(
            control,
            mrids.Of(MridKind.Control, control.Key),
            control.Interval,
            contest.Modes,
            contest.CreationTime,
            contest.Shown!.Value.Time
        )
        {
            ListedUntil = control.LatestEnd() + (ClientsResume ? CompletedListed : TimeSpan.Zero),
            CancelledAt = new[] { control.Cancelled?.Time, left, ClientsResume ? GivenUpAt(contest) : null }.Min(),
            SupersededAt = ClientsResume ? null : SupersededAt(contest),
            ContestedAt = contest
                .Obstacles.Where(obstacle => obstacle.Rival is { } rival && !IsAlike(contest, rival))
                .Min(obstacle => (DateTimeOffset?)obstacle.From.Time),
        };
    }
}

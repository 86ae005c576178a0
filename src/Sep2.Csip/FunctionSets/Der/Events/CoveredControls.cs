namespace Sep2.Csip;

/// <summary>
/// Leaves out the events of controls that were hidden entirely, and twice over, before they began, and of cancelled ones
/// whose rest is hidden. A client that holds one ends it for the newer event, so a day or a limit that is sent again and
/// again does not lengthen the list. Should the newer ones be cancelled, it is listed again.
/// </summary>
/// <remarks>The control just below the newest stays listed, since the conformance procedures look for it.</remarks>
internal sealed class CoveredControls(EventRules rules, DateTimeOffset now)
{
    // The controls whose own events are listed and stand.
    private readonly HashSet<ServedControl> _standing = [];

    // Those of them that have a cancelled rival in the list already.
    private readonly HashSet<ServedControl> _overCancelled = [];

    public IEnumerable<ControlEvent> EventsOf(IEnumerable<ServedControl> all)
    {
        foreach (var served in all.OrderByDescending(served => served.Arrival))
        {
            var isCovered = !served.HasChangedPrimacy && (IsCancelledAndCovered(served) || IsHiddenTwice(served));
            if (isCovered && HasNeverHadPieces(served))
            {
                continue;
            }

            foreach (var published in rules.EventsOf(served, now).Where(published => published.IsDerived || !isCovered))
            {
                if (published is { IsDerived: false, CancelledAt: null })
                {
                    _standing.Add(served);
                }

                yield return published;
            }
        }
    }

    /// <summary>Whether a client lets the newer event take the place of the older one, where the two overlap.</summary>
    private static bool Supersedes(ServedControl newer, ServedControl older) =>
        newer.Control.Program() == older.Control.Program()
        && newer.CreationTime > older.CreationTime
        && !newer.Control.IsRandomized()
        && older.Modes.Modes.All(newer.Modes.Contains);

    private static bool Hides(ServedControl newer, ServedControl older) =>
        Supersedes(newer, older)
        && newer.Shown.Time < older.Control.Interval.Start
        && newer.Control.CompetesOpenlyWith(older.Control);

    private static bool Cover(IEnumerable<ServedControl> newer, ServedControl older) =>
        new IntervalSet(newer.Select(served => served.Control.Interval)).Covers(older.Control.Interval);

    /// <summary>Whether each of its rivals hides all of it, and none has been cancelled beside it. That spares the resolver.</summary>
    private static bool HasNeverHadPieces(ServedControl served) =>
        served.HiddenRivals.Count == 0
        && served.Absences.Count == 0
        && served.SameModeRivals.TrueForAll(rival =>
            rival.Arrival.CompareTo(served.Arrival) < 0
                ? rival.Control.Program() == served.Control.Program()
                : !rival.HasStoodBeside(served)
                    || (
                        rival.Control.Cancelled is null
                        && Hides(rival, served)
                        && rival.Control.Interval.Clip(served.Control.Interval) == served.Control.Interval
                    )
        );

    /// <summary>Call it for the newest first. The first cancelled control below each event stays listed.</summary>
    private bool IsCancelledAndCovered(ServedControl served)
    {
        if (served.Control.Cancelled is null || served.Control.IsRandomized())
        {
            return false;
        }

        var newer = served.SameModeRivals.FindAll(rival => _standing.Contains(rival) && Supersedes(rival, served));
        var covered = new IntervalSet(newer.Where(_overCancelled.Contains).Select(rival => rival.Control.Interval));
        _overCancelled.UnionWith(newer);
        var rest = served.Control.Interval.From(now);
        return !rest.IsEmpty && covered.Covers(rest);
    }

    private bool IsHiddenTwice(ServedControl served)
    {
        if (served.SameModeRivals.Count < 2 || served.Control.IsRandomized())
        {
            return false;
        }

        var hiding = served.SameModeRivals.FindAll(rival => Hides(rival, served));
        var newest = hiding.FindAll(rival =>
            _standing.Contains(rival)
            && !rival.SameModeRivals.Exists(other =>
                _standing.Contains(other)
                && Hides(other, rival)
                && other.Control.Interval.Overlaps(served.Control.Interval)
            )
        );
        return Cover(newest, served) && Cover(hiding.Except(newest), served);
    }
}

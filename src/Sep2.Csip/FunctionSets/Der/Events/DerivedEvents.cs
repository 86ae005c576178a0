namespace Sep2.Csip;

/// <summary>
/// Finds the further events that a control needs besides its own, or in place of it.
/// <list type="bullet">
/// <item>Clients before 2023 drop an overridden event for good, so they get what remains of it.</item>
/// <item>An event that a client would follow wrongly is withdrawn, and replaced by the pieces in which it applies.</item>
/// <item>A binding control says the set-points that it clamps.</item>
/// </list>
/// </summary>
internal sealed class DerivedEvents
{
    private readonly ServedControl _served;
    private readonly Projection _projection;
    private readonly Pieces _pieces;
    private readonly bool _clientsResume;

    public DerivedEvents(ServedControl served, Projection projection, bool clientsResume)
    {
        _served = served;
        _projection = projection;
        _pieces = new(served, projection);
        _clientsResume = clientsResume;
        Replaced = FindReplacement();
    }

    /// <summary>The change from which a client would follow the control's own event wrongly, if there is one.</summary>
    public Stamp? Replaced { get; }

    /// <summary>Whether a client that still holds an outdated piece could follow wrong values.</summary>
    public bool AreDecisive => Replaced is not null || _served.HiddenRivals.Count > 0 || !Control.Resume;

    private Control Control => _served.Control;

    private List<Overlap> OpenOverlaps => field ??= [.. _served.Absences, .. _served.Overrides];

    private List<Overlap> AllOverlaps => field ??= [.. OpenOverlaps, .. _served.HiddenOverlaps];

    private List<Stamp> DeviceChanges =>
        field ??= [.. _projection.DeviceChanges.Union(_projection.Series.ChangesFor(Control))];

    private List<Stamp> ResumptionChanges => field ??= [.. _pieces.ResumptionChanges];

    /// <summary>Every piece that was an event at some time after <paramref name="horizon"/>.</summary>
    public List<Piece> Since(DateTimeOffset horizon)
    {
        if (Replaced is null && AllOverlaps.Count == 0 && !Control.Binding)
        {
            return [];
        }

        var changes = Changes(Replaced ?? _served.Shown);
        var outdated = new List<Piece>();
        var current = new Dictionary<string, Piece>();
        foreach (var change in changes.Skip(changes.FindLastIndex(change => change.Time <= horizon)))
        {
            var next = EventsAt(change.Sequence, horizon)
                .Where(piece => !piece.Modes.IsEmpty)
                .ToDictionary(piece => piece.Identity);
            outdated.AddRange(
                current
                    .Where(piece => !next.ContainsKey(piece.Key))
                    .Select(piece => Retire(piece.Value, change, next.Values))
            );
            current = next;
        }

        return [.. outdated, .. current.Values];
    }

    private static Piece Retire(Piece piece, Stamp change, IEnumerable<Piece> next) =>
        piece with
        {
            Outdated = change,
            Succeeded =
                piece.Interval.Contains(change.Time)
                && next.Any(other => other.Interval.Contains(change.Time) && other.Modes.HasSameModesAs(piece.Modes)),
        };

    private static Stamp LastOf(IEnumerable<Stamp> changes, long sequence) =>
        changes.Where(change => change.Sequence <= sequence).Aggregate(default(Stamp), Stamp.Later);

    /// <summary>The changes that may have altered its events while it stood, oldest first.</summary>
    private List<Stamp> Changes(Stamp also) =>
        [
            .. AllOverlaps
                .SelectMany(overlap => overlap.Changes)
                .Concat(ResumptionChanges)
                .Concat(DeviceChanges)
                .Concat([_served.Shown, also])
                .Where(change =>
                    change.Sequence >= _served.Shown.Sequence && !(change.Sequence >= Control.Cancelled?.Sequence)
                )
                .Distinct()
                .OrderBy(change => change.Sequence),
        ];

    private IEnumerable<Piece> EventsAt(long sequence, DateTimeOffset horizon)
    {
        if (Replaced is { } replaced && replaced.Sequence <= sequence)
        {
            return ResolvedPieces(sequence, replaced, interval => interval.End > horizon);
        }

        if (Control.Binding)
        {
            return ResolvedPieces(sequence, _served.Shown, interval => interval.End > horizon)
                .Select(piece =>
                    piece with
                    {
                        Modes = piece.Modes.Where(setting => !_served.Modes.Contains(setting.Mode)),
                    }
                );
        }

        if (IntactUntil(sequence) is not { } intactUntil)
        {
            return [];
        }

        return _pieces.At(sequence, OpenOverlaps, LastOf(ResumptionChanges, sequence), interval =>
            interval.End > horizon && interval.End > intactUntil
        );
    }

    private IEnumerable<Piece> ResolvedPieces(long sequence, Stamp since, Func<Interval, bool> isWanted) =>
        _pieces.At(sequence, AllOverlaps, LastOf([since, .. ResumptionChanges, .. DeviceChanges], sequence), isWanted);

    /// <summary>How long a client goes on with the control's own event. Null if it does so throughout.</summary>
    private DateTimeOffset? IntactUntil(long sequence)
    {
        var ending = _clientsResume && Control.Resume ? _served.Absences : OpenOverlaps;
        var known = ending.FindAll(overlap => overlap.From.Sequence <= sequence);
        if (known.Count == 0)
        {
            return null;
        }

        // A client runs an event up to its override only if it had begun before the client learnt of that override.
        var hadBegun = known.TrueForAll(overlap =>
            overlap.From.Sequence > _served.Shown.Sequence && overlap.From.Time >= Control.Interval.Start
        );
        return hadBegun && Control.Resume ? known.Min(overlap => overlap.Planned.Start) : Control.Interval.Start;
    }

    private Stamp? FindReplacement()
    {
        if (_served.Modes.IsEmpty)
        {
            return _served.Shown;
        }

        var laterChanges = DeviceChanges.Where(change => change.Sequence > _served.Shown.Sequence);
        Stamp?[] causes =
        [
            FirstOf(laterChanges, change => !SaysItAll(_projection.ModesAlone(Control, change.Sequence))),
            // What a client draws at random could reach into a rival's time.
            FirstOf(_served.HiddenRivals.Select(_served.KnownTogetherWith), _ => Control.IsRandomized()),
            _served.HiddenOverlaps.Count == 0 ? null : FirstOf(Changes(_served.Shown), LosesToHiddenRival),
        ];
        return causes.MinBy(cause => cause?.Sequence ?? long.MaxValue);
    }

    private Stamp? FirstOf(IEnumerable<Stamp> changes, Func<Stamp, bool> isCause) =>
        changes
            .Where(change => change.Time < Control.LatestEnd() && !(change.Sequence >= Control.Cancelled?.Sequence))
            .OrderBy(change => change.Sequence)
            .Where(isCause)
            .Cast<Stamp?>()
            .FirstOrDefault();

    private bool LosesToHiddenRival(Stamp change)
    {
        var shared = new IntervalSet(
            _served
                .HiddenOverlaps.Where(overlap => overlap.From.Sequence <= change.Sequence)
                .Select(overlap => overlap.At(change.Sequence))
        );
        return ResolvedPieces(change.Sequence, _served.Shown, interval =>
                interval.End > change.Time && shared.Covers(interval)
            )
            .Any(piece => !SaysItAll(piece.Modes));
    }

    /// <summary>Whether its own event is right where its events must say this. A binding control adds the rest in pieces.</summary>
    private bool SaysItAll(ModeSet needed) =>
        Control.Binding ? _served.Modes.Settings.All(needed.Settings.Contains) : _served.Modes.Equals(needed);
}

namespace Sep2.Csip;

/// <summary>A part of a control's interval in which nothing that bears on it starts or ends.</summary>
/// <param name="Modes">What the control's events must say during it.</param>
/// <param name="Introduced">The last change that bears on it.</param>
internal sealed record Piece(Control Control, Interval Interval, ModeSet Modes, Stamp Introduced, long CreationTime)
{
    /// <summary>The change after which it was no longer right.</summary>
    public Stamp? Outdated { get; init; }

    /// <summary>Another with the same modes took over while it ran, so the device need not stop in between.</summary>
    public bool Succeeded { get; init; }

    /// <summary>The mRID of its event is derived from this.</summary>
    public string Identity =>
        $"{Interval.Start.ToUnixTimeSeconds()}/{Interval.End.ToUnixTimeSeconds()}/{Introduced.Sequence}/{Modes.Where(IsInIdentity)}";

    /// <summary>
    /// Release 0.1 did not repeat a set-point in the mode of a default, so the repeat is left out. A client that holds
    /// the event from before an upgrade would otherwise never hear that it was cancelled.
    /// </summary>
    private bool IsInIdentity(ModeSetting setting) =>
        !setting.Mode.IsRealSetPoint || Control.Binding || Control.Modes.Contains(setting.Mode);
}

/// <summary>
/// Cuts a control wherever an overlap starts or ends. A piece depends only on what touches it, so it is the same on
/// every node, after every restart, and for as long as it is right.
/// </summary>
internal sealed class Pieces(ServedControl served, Projection projection)
{
    private readonly Dictionary<(DateTimeOffset Time, long Introduced), ModeSet> _resolved = [];

    /// <summary>The changes that can alter any piece, because they decide whether a control that does not resume is over.</summary>
    public IEnumerable<Stamp> ResumptionChanges =>
        IndirectRivals.Count == 0
            ? []
            : IndirectRivals
                .SelectMany(rival => new[] { rival.Shown, rival.Control.Cancelled ?? rival.Shown })
                .Concat(projection.Programs.Reassignments);

    // The rivals of every control around it that does not resume, and theirs in turn.
    private HashSet<ServedControl> IndirectRivals => field ??= FindIndirectRivals();

    private List<Control> Competitors =>
        field ??= [
            .. RivalsOf(served).Union(IndirectRivals).Where(rival => rival != served).Select(rival => rival.Control),
        ];

    /// <summary>The pieces that end after a time, as they stood just after the commit with this sequence.</summary>
    /// <param name="notBefore">No piece counts as introduced before this change.</param>
    /// <param name="isWanted">Spares the resolver the pieces that the caller has no use for.</param>
    public IEnumerable<Piece> At(
        long sequence,
        IEnumerable<Overlap> overlaps,
        Stamp notBefore,
        Func<Interval, bool> isWanted
    )
    {
        var whole = served.Control.Interval;
        var known = overlaps.Where(overlap => overlap.From.Sequence <= sequence).ToList();
        var edges = known
            .SelectMany(overlap => EdgesOf(overlap, sequence))
            .Where(whole.Contains)
            .Concat([whole.Start, whole.End])
            .Distinct()
            .Order()
            .ToList();
        var waiting = new Queue<Overlap>(known.OrderBy(overlap => overlap.Planned.Start));
        var touching = new List<Overlap>();
        foreach (var interval in edges.Zip(edges.Skip(1), (start, end) => new Interval(start, end)).Where(isWanted))
        {
            while (waiting.TryPeek(out var next) && next.Planned.Start <= interval.End)
            {
                touching.Add(waiting.Dequeue());
            }

            touching.RemoveAll(overlap => overlap.LatestEnd < interval.Start);
            var introduced = touching
                .Select(overlap => overlap.LastChangeAt(sequence))
                .Aggregate(notBefore, Stamp.Later);
            if (interval.End > introduced.Time)
            {
                var newest = touching
                    .Select(overlap => overlap.Rival?.CreationTime ?? 0)
                    .Append(served.CreationTime)
                    .Max();
                var modes = ModesAt(Times.Max(interval.Start, introduced.Time.WholeSeconds()), introduced);
                yield return new(
                    served.Control,
                    interval,
                    modes,
                    introduced,
                    Math.Max(introduced.Time.ToUnixTimeSeconds(), newest + 1)
                );
            }
        }
    }

    // The edge at a rival's latest end confines the loss, should a client drop what follows a randomized rival.
    private static DateTimeOffset[] EdgesOf(Overlap overlap, long sequence)
    {
        var period = overlap.At(sequence);
        return period == overlap.Planned ? [period.Start, period.End, overlap.LatestEnd] : [period.Start, period.End];
    }

    private static IEnumerable<ServedControl> RivalsOf(ServedControl control) =>
        control.Overrides.Select(overlap => overlap.Rival!).Union(control.HiddenRivals);

    private ModeSet ModesAt(DateTimeOffset time, Stamp introduced)
    {
        if (!_resolved.TryGetValue((time, introduced.Sequence), out var modes))
        {
            var present =
                IndirectRivals.Count > 0 ? Competitors : Competitors.Where(control => control.Interval.Contains(time));
            _resolved[(time, introduced.Sequence)] = modes = projection.ModesOf(
                served.Control,
                present,
                time,
                introduced.Sequence
            );
        }

        return modes;
    }

    private HashSet<ServedControl> FindIndirectRivals()
    {
        var found = new HashSet<ServedControl>();
        var open = new Queue<ServedControl>(RivalsOf(served).Append(served));
        while (open.TryDequeue(out var next))
        {
            foreach (var rival in next.Control.Resume ? [] : RivalsOf(next).Where(found.Add))
            {
                open.Enqueue(rival);
            }
        }

        return found;
    }
}

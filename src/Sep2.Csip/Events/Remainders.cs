namespace Sep2.Csip;

/// <summary>A further event that carries part of a control.</summary>
/// <param name="Born">The change that made it necessary.</param>
internal sealed record Remainder(Interval Interval, ModeSet Modes, Stamp Born, long CreationTime)
{
    /// <summary>The change after which it was no longer right.</summary>
    public Stamp? Died { get; init; }

    /// <summary>Another with the same modes took over while it ran, so the device need not stop in between.</summary>
    public bool Succeeded { get; init; }

    public string Identity =>
        $"{Interval.Start.ToUnixTimeSeconds()}/{Interval.End.ToUnixTimeSeconds()}/{Born.Sequence}/{Modes}";
}

/// <summary>
/// Clients before 2023 drop an overridden event for good. So a control is cut wherever an obstacle starts or ends,
/// and each piece in which it still wins a mode is a further event. A piece depends only on the obstacles that touch
/// it, so it has the same mRID on every node, after every restart, and for as long as it is right.
/// </summary>
internal static class Remainders
{
    /// <summary>Every piece that was right at some time after <paramref name="horizon"/>.</summary>
    public static List<Remainder> Of(Contest contest, IReadOnlyList<Obstacle> obstacles, DateTimeOffset horizon)
    {
        var changes = obstacles
            .SelectMany(obstacle => new[] { obstacle.From, obstacle.Until })
            .OfType<Stamp>()
            .Where(change => !(change.Sequence > contest.Control.Cancelled?.Sequence))
            .Distinct()
            .OrderBy(change => change.Sequence)
            .ToList();
        var all = new List<Remainder>();
        var right = new Dictionary<string, Remainder>();
        foreach (var change in changes.Skip(changes.FindLastIndex(change => change.Time <= horizon)))
        {
            var next = PiecesAt(contest, obstacles, change.Sequence, horizon).ToDictionary(piece => piece.Identity);
            all.AddRange(
                right
                    .Where(piece => !next.ContainsKey(piece.Key))
                    .Select(piece => Retire(piece.Value, change, next.Values))
            );
            right = next;
        }

        return [.. all, .. right.Values];
    }

    /// <summary>When the control first has all of its modes back after an obstacle, if it does.</summary>
    public static DateTimeOffset? FirstReturn(Contest contest, IReadOnlyList<Obstacle> obstacles)
    {
        var spells = obstacles
            .Select(obstacle => (Interval: obstacle.At(long.MaxValue), Known: obstacle.From.Time))
            .OrderBy(spell => spell.Interval.Start)
            .ToList();
        var (begun, next) = (spells[..0], 0);
        foreach (
            var end in spells
                .Select(spell => spell.Interval.End)
                .Where(end => end < contest.Control.Interval.End)
                .Order()
        )
        {
            for (; next < spells.Count && spells[next].Interval.Start <= end; next++)
            {
                begun.Add(spells[next]);
            }

            // An obstacle that came only then cannot undo a status that has been served.
            begun.RemoveAll(spell => spell.Interval.End <= end);
            if (!begun.Exists(spell => spell.Known < end))
            {
                return end;
            }
        }

        return null;
    }

    private static Remainder Retire(Remainder piece, Stamp change, IEnumerable<Remainder> next) =>
        piece with
        {
            Died = change,
            Succeeded =
                piece.Interval.Contains(change.Time)
                && next.Any(other => other.Interval.Contains(change.Time) && other.Modes.HasSameModesAs(piece.Modes)),
        };

    private static IEnumerable<Remainder> PiecesAt(
        Contest contest,
        IReadOnlyList<Obstacle> obstacles,
        long sequence,
        DateTimeOffset horizon
    )
    {
        var (whole, known) = (
            contest.Control.Interval,
            obstacles.Where(obstacle => obstacle.From.Sequence <= sequence).ToList()
        );
        var edges = known
            .SelectMany(obstacle => EdgesOf(obstacle, sequence))
            .Where(whole.Contains)
            .Append(whole.Start)
            .Append(whole.End)
            .Distinct()
            .Order()
            .ToList();
        var intactUntil = IntactUntil(contest, known);
        var waiting = new Queue<Obstacle>(known.OrderBy(obstacle => obstacle.Planned.Start));
        var touching = new List<Obstacle>();
        foreach (var piece in edges.Zip(edges.Skip(1), (start, end) => new Interval(start, end)))
        {
            while (waiting.TryPeek(out var next) && next.Planned.Start <= piece.End)
            {
                touching.Add(waiting.Dequeue());
            }

            touching.RemoveAll(obstacle => obstacle.LatestEnd < piece.Start);
            if (
                piece.End > horizon
                && piece.End > intactUntil
                && contest.Modes.Where(setting =>
                    !touching.Exists(obstacle => obstacle.Takes(setting.Mode, piece.Start, sequence))
                )
                    is { IsEmpty: false } modes
            )
            {
                var born = touching
                    .Select(obstacle => obstacle.LastChangeAt(sequence))
                    .MaxBy(change => change.Sequence);
                var newest = touching
                    .Select(obstacle => obstacle.Rival?.CreationTime ?? 0)
                    .Append(contest.CreationTime)
                    .Max();
                if (piece.End > born.Time)
                {
                    yield return new(piece, modes, born, Math.Max(born.Time.ToUnixTimeSeconds(), newest + 1));
                }
            }
        }
    }

    // The edge at a rival's latest end confines the loss, should a client drop what follows a randomized rival.
    private static DateTimeOffset[] EdgesOf(Obstacle obstacle, long sequence) =>
        obstacle.At(sequence) is var spell && spell == obstacle.Planned
            ? [spell.Start, spell.End, obstacle.LatestEnd]
            : [spell.Start, spell.End];

    // A client runs an event up to its override only if it had begun before the client learnt of that override.
    private static DateTimeOffset IntactUntil(Contest contest, List<Obstacle> known) =>
        known.TrueForAll(obstacle =>
            obstacle.From.Sequence > contest.Shown!.Value.Sequence
            && obstacle.From.Time >= contest.Control.Interval.Start
        )
            ? known.Min(obstacle => obstacle.Planned.Start)
            : contest.Control.Interval.Start;
}

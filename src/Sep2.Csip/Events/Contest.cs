namespace Sep2.Csip;

/// <summary>A control on one device, and everything that has stood in its way there.</summary>
/// <param name="modes">Those of its modes that the device's edition can carry.</param>
internal sealed class Contest(Control control, ModeSet modes, IReadOnlyList<Assignment> assignments)
{
    // No chain of controls that were made within seconds of each other reaches further than this.
    private static readonly TimeSpan TieWindow = TimeSpan.FromMinutes(10);

    private long? _creationTime;

    public Control Control => control;

    public ModeSet Modes => modes;

    /// <summary>The controls that overlap it in time and in a mode.</summary>
    public List<Contest> Rivals { get; } = [];

    /// <summary>When the device could first see it, or null if it never could.</summary>
    public Stamp? Shown { get; } =
        StatesFrom(control.Created, assignments)
            .Where(state =>
                state.Primacies.ContainsKey(control.Program())
                && !(control.Cancelled?.Sequence < state.Since.Sequence)
                && state.Since.Time < control.LatestEnd()
            )
            .Select(state => (Stamp?)state.Since)
            .FirstOrDefault();

    public List<Obstacle> Obstacles => field ??= [.. Absences(), .. Rivals.SelectMany(SpellsBehind)];

    /// <summary>Clients let the later creationTime win, so two rivals that were made in one second must not share it.</summary>
    public long CreationTime => _creationTime ??= FindCreationTime();

    /// <summary>The order in which the device came to see its controls.</summary>
    public (long Shown, long Created, int Index) Arrival =>
        (Shown!.Value.Sequence, control.Created.Sequence, control.Index);

    /// <summary>Whether it still asks for the mode at that time. One that does not resume gives it up at its first override.</summary>
    public bool Claims(Mode mode, DateTimeOffset time, long sequence) =>
        modes.Contains(mode)
        && (
            control.Resume
            || !Obstacles.Exists(obstacle =>
                obstacle.From.Sequence <= sequence
                && obstacle.Rival?.Modes.Contains(mode) == true
                && obstacle.At(sequence) is { IsEmpty: false } spell
                && spell.Start <= time
            )
        );

    public bool IsNewerThan(Contest other) =>
        (control.Created.Sequence, control.Index).CompareTo((other.Control.Created.Sequence, other.Control.Index)) > 0;

    /// <summary>The assignment in force at <paramref name="start"/>, and each later one.</summary>
    private static IEnumerable<Assignment> StatesFrom(Stamp start, IReadOnlyList<Assignment> assignments) =>
        assignments
            .Where(later => later.Since.Sequence > start.Sequence)
            .Prepend(assignments.Last(earlier => earlier.Since.Sequence <= start.Sequence) with { Since = start });

    // An event never changes, so it gives way to those that the device saw before it.
    private long FindCreationTime()
    {
        var settled = Rivals
            .Where(rival =>
                rival.Arrival.CompareTo(Arrival) < 0
                && (rival.Control.Created.Time - control.Created.Time).Duration() < TieWindow
            )
            .ToLookup(IsNewerThan);
        var afterOlder = settled[true]
            .Select(older => older.CreationTime + 1)
            .Append(control.Created.Time.ToUnixTimeSeconds())
            .Max();
        return settled[false].Select(newer => newer.CreationTime - 1).Append(afterOlder).Min();
    }

    private IEnumerable<(Stamp From, Stamp? Until)> Spells(Stamp start, Func<Dictionary<Key, byte>, bool> holds)
    {
        Stamp? from = null;
        foreach (var (since, primacies) in StatesFrom(start, assignments))
        {
            if (holds(primacies))
            {
                from ??= since;
            }
            else if (from is { } begun)
            {
                yield return (begun, since);
                from = null;
            }
        }

        if (from is { } open)
        {
            yield return (open, null);
        }
    }

    private IEnumerable<Obstacle> Absences() =>
        Spells(Shown!.Value, primacies => !primacies.ContainsKey(control.Program()))
            .Where(spell => spell.From.Time < control.LatestEnd())
            .Select(spell => new Obstacle(
                null,
                control.Interval.From(spell.From.Time.WholeSeconds()),
                spell.From,
                spell.Until
            ));

    private IEnumerable<Obstacle> SpellsBehind(Contest rival)
    {
        var (known, cancelled) = (Later(Shown!.Value, rival.Shown!.Value), rival.Control.Cancelled);
        foreach (var (from, until) in Spells(known, primacies => Outranks(rival, primacies)))
        {
            var planned = rival.Control.Interval.Clip(control.Interval).From(from.Time.WholeSeconds());
            if (!planned.IsEmpty && !(cancelled?.Sequence < from.Sequence))
            {
                yield return new(
                    rival,
                    planned,
                    from,
                    until is null || cancelled?.Sequence < until.Value.Sequence ? cancelled : until
                );
            }
        }
    }

    private static Stamp Later(Stamp one, Stamp other) => one.Sequence > other.Sequence ? one : other;

    private bool Outranks(Contest rival, Dictionary<Key, byte> primacies) =>
        primacies.TryGetValue(control.Program(), out var own)
        && primacies.TryGetValue(rival.Control.Program(), out var theirs)
        && (theirs < own || (theirs == own && rival.IsNewerThan(this)));
}

/// <summary>The primacy of each program that a device had from one change on.</summary>
internal sealed record Assignment(Stamp Since, Dictionary<Key, byte> Primacies);

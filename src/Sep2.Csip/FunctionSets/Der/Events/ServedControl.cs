namespace Sep2.Csip;

/// <summary>A control on one device, and the other controls that have overlapped it there.</summary>
internal sealed class ServedControl
{
    // No chain of controls that were made within seconds of each other reaches further than this.
    private static readonly TimeSpan TieWindow = TimeSpan.FromMinutes(10);

    private readonly DevicePrograms _programs;

    private ServedControl(Control control, Stamp shown, Projection projection)
    {
        Control = control;
        Shown = shown;
        Modes = projection.ModesAlone(control, shown.Sequence);
        _programs = projection.Programs;
    }

    public Control Control { get; }

    /// <summary>When the device could first see it.</summary>
    public Stamp Shown { get; }

    /// <summary>What its own event says. That is the control's modes, as far as the device can carry them and the law allows.</summary>
    public ModeSet Modes { get; }

    /// <summary>The controls whose own events overlap its own in time and in a mode.</summary>
    public List<ServedControl> SameModeRivals { get; } = [];

    /// <summary>The controls that compete with it by rules that a client does not know, so the server must settle that.</summary>
    public List<ServedControl> HiddenRivals { get; } = [];

    /// <summary>The periods in which the device was not in the control's group.</summary>
    public List<Overlap> Absences =>
        field ??= [
            .. Periods(Shown, primacies => !primacies.ContainsKey(Control.Program()))
                .Where(period => period.From.Time < Control.LatestEnd())
                .Select(period => new Overlap(
                    null,
                    Control.Interval.From(period.From.Time.WholeSeconds()),
                    period.From,
                    period.Until
                )),
        ];

    /// <summary>The periods in which a client lets another event win a mode over it.</summary>
    public List<Overlap> Overrides =>
        field ??= [.. SameModeRivals.Where(rival => rival.Control.CompetesOpenlyWith(Control)).SelectMany(OverridesBy)];

    /// <summary>The periods that it shares with a hidden rival, whichever of the two wins.</summary>
    public List<Overlap> HiddenOverlaps =>
        field ??= [
            .. HiddenRivals
                .Select(rival => OverlapWith(rival, KnownTogetherWith(rival), rival.Control.Cancelled))
                .Where(overlap => !overlap.Planned.IsEmpty),
        ];

    /// <summary>Clients let the later creationTime win, so two rivals that were made in one second must not share it.</summary>
    public long CreationTime { get; private set; }

    /// <summary>A client may remember its event with the earlier primacy, so a newer one is not sure to end it.</summary>
    public bool HasChangedPrimacy => _programs.HasChangedPrimacy(Control.Program(), Shown);

    /// <summary>The order in which the device came to see its controls.</summary>
    public (long Shown, long Created, int Index) Arrival => (Shown.Sequence, Control.Created.Sequence, Control.Index);

    /// <returns>Null if the device never could see the control.</returns>
    public static ServedControl? Of(Control control, Projection projection) =>
        ShownAt(control, projection.Programs) is { } shown ? new(control, shown, projection) : null;

    /// <summary>When the device could first see the control, or null if it never could.</summary>
    public static Stamp? ShownAt(Control control, DevicePrograms programs)
    {
        var first = programs
            .AssignmentsFrom(control.Created)
            .FirstOrDefault(assignment => assignment.Primacies.ContainsKey(control.Program()));
        var wasSeen =
            first is not null
            && first.Since.Time < control.LatestEnd()
            && !(control.Cancelled?.Sequence < first.Since.Sequence);
        return wasSeen ? first!.Since : null;
    }

    /// <summary>The change from which the device could see both.</summary>
    public Stamp KnownTogetherWith(ServedControl other) => Stamp.Later(Shown, other.Shown);

    /// <summary>Whether the device could see both while neither was cancelled.</summary>
    public bool HasStoodBeside(ServedControl other)
    {
        var known = KnownTogetherWith(other).Sequence;
        return !(Control.Cancelled?.Sequence <= known) && !(other.Control.Cancelled?.Sequence <= known);
    }

    /// <summary>False for two cancelled controls that never met, as most are of those that are sent again and again.</summary>
    public bool MayBearOn(ServedControl other) =>
        Control.Cancelled is null || other.Control.Cancelled is null || MayTieWith(other) || HasStoodBeside(other);

    /// <summary>An event never changes, so it gives way to those that the device saw before it. Settle those first.</summary>
    public void SettleCreationTime()
    {
        var seenBefore = SameModeRivals
            .Where(rival => rival.Arrival.CompareTo(Arrival) < 0)
            .Where(MayTieWith)
            .ToLookup(WasCreatedAfter);
        var afterOlder = seenBefore[true]
            .Select(older => older.CreationTime + 1)
            .Append(Control.Created.Time.ToUnixTimeSeconds())
            .Max();
        CreationTime = seenBefore[false].Select(newer => newer.CreationTime - 1).Append(afterOlder).Min();
    }

    private bool MayTieWith(ServedControl other) =>
        (other.Control.Created.Time - Control.Created.Time).Duration() < TieWindow;

    private bool WasCreatedAfter(ServedControl other) =>
        (Control.Created.Sequence, Control.Index).CompareTo((other.Control.Created.Sequence, other.Control.Index)) > 0;

    /// <summary>The periods from a change on in which the device's programs met a condition.</summary>
    private IEnumerable<(Stamp From, Stamp? Until)> Periods(
        Stamp start,
        Func<IReadOnlyDictionary<Key, byte>, bool> holds
    )
    {
        Stamp? from = null;
        foreach (var (since, primacies) in _programs.AssignmentsFrom(start))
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

    private IEnumerable<Overlap> OverridesBy(ServedControl rival)
    {
        var cancelled = rival.Control.Cancelled;
        foreach (
            var (from, until) in Periods(KnownTogetherWith(rival), primacies => IsBeatenBy(rival.Control, primacies))
        )
        {
            var endsByCancellation = until is null || cancelled?.Sequence < until.Value.Sequence;
            var overlap = OverlapWith(rival, from, endsByCancellation ? cancelled : until);
            if (!overlap.Planned.IsEmpty && !(cancelled?.Sequence < from.Sequence))
            {
                yield return overlap;
            }
        }
    }

    private Overlap OverlapWith(ServedControl rival, Stamp from, Stamp? until) =>
        new(rival, rival.Control.Interval.Clip(Control.Interval).From(from.Time.WholeSeconds()), from, until);

    private bool IsBeatenBy(Control rival, IReadOnlyDictionary<Key, byte> primacies) =>
        primacies.TryGetValue(Control.Program(), out var own)
        && primacies.TryGetValue(rival.Program(), out var theirs)
        && rival.RankAt(theirs).Beats(Control.RankAt(own));
}

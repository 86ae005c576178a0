namespace Sep2.Fleet;

/// <summary>
/// Records each control's start and end in the audit trail, once, also when the server was down at the time. No
/// answer depends on this: status is computed from the clock.
/// </summary>
public sealed class Transitions(
    ControlIndex controlIndex,
    TransitionIndex transitionIndex,
    StoreFeed feed,
    FleetWriter writer
)
{
    /// <summary>When <see cref="RecordDueAsync"/> next has work, which may be in the past.</summary>
    public DateTimeOffset? Next => transitionIndex.Unrecorded.IsEmpty ? null : transitionIndex.Unrecorded.Min.Time;

    public Task RecordDueAsync() => writer.CommitAsync(AuditTrail.Server, change =>
        {
            var (sequence, mark) = (feed.Sequence, transitionIndex.Mark);
            foreach (
                var transition in transitionIndex.Unrecorded.TakeWhile(transition => transition.Time <= change.Time)
            )
            {
                if (transition.Sequence <= sequence)
                {
                    var control = controlIndex.Find(transition.Control)!;
                    change.Audit(
                        control.Audit(
                            transition.IsStart ? "control.started" : "control.ended",
                            $"at {transition.Time.Rfc3339()}"
                        )
                    );
                }
            }

            if (!change.IsEmpty)
            {
                change.Put(mark with { Time = change.Time, Sequence = sequence });
            }
        });
}

/// <summary>Transitions up to <paramref name="Time"/> are recorded, for the controls created up to <paramref name="Sequence"/>.</summary>
[StoredAs("transitionMark")]
internal sealed record TransitionMark(DateTimeOffset Time, long Sequence) : LiveRecord
{
    public override string Path() => "transitions";

    internal bool Covers(Transition transition) => transition.Time <= Time && transition.Sequence <= Sequence;
}

internal readonly record struct Transition(DateTimeOffset Time, bool IsStart, Key Control, long Sequence)
{
    /// <summary>An empty set that sorts by time. An end comes before the start that follows it.</summary>
    public static ImmutableSortedSet<Transition> None { get; } =
        ImmutableSortedSet.Create<Transition>(
            Comparer<Transition>.Create(
                (a, b) => (a.Time, a.IsStart, a.Control).CompareTo((b.Time, b.IsStart, b.Control))
            )
        );

    public static Transition StartOf(Control control) =>
        new(control.Interval.Start, true, control.Key, control.Created.Sequence);

    public static Transition EndOf(Control control) =>
        new(control.Interval.End, false, control.Key, control.Created.Sequence);
}

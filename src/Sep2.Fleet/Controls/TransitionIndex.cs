namespace Sep2.Fleet;

/// <summary>Which starts and ends of controls are not in the audit trail yet.</summary>
public sealed class TransitionIndex : IIndex
{
    private volatile ImmutableSortedSet<Transition> _unrecorded = Transition.None;
    private volatile TransitionMark _mark = new(default, 0);

    internal ImmutableSortedSet<Transition> Unrecorded => _unrecorded;

    internal TransitionMark Mark => _mark;

    void IIndex.Apply(Commit commit)
    {
        foreach (var (mark, _) in commit.WritesOf<TransitionMark>())
        {
            var recorded = _unrecorded.TakeWhile(transition => transition.Time <= mark.Time).Where(mark.Covers);
            _unrecorded = _unrecorded.Except(recorded);
            _mark = mark;
        }

        if (commit.WritesOf<Control>().Any())
        {
            Add(commit.WritesOf<Control>().Where(write => !write.Deleted).Select(write => write.Record));
        }
    }

    private void Add(IEnumerable<Control> controls)
    {
        var unrecorded = _unrecorded.ToBuilder();
        foreach (var control in controls)
        {
            foreach (var transition in new[] { Transition.StartOf(control), Transition.EndOf(control) })
            {
                if (transition.Time > control.Cancelled?.Time || _mark.Covers(transition))
                {
                    unrecorded.Remove(transition);
                }
                else
                {
                    unrecorded.Add(transition);
                }
            }
        }

        _unrecorded = unrecorded.ToImmutable();
    }
}

namespace Sep2.Fleet;

/// <summary>Controls in order of their end, so that finding the current ones does not walk the past.</summary>
public sealed class ControlSet
{
    private readonly ImmutableSortedSet<Control> _byEnd;

    private ControlSet(ImmutableSortedSet<Control> byEnd) => _byEnd = byEnd;

    public static ControlSet Empty { get; } =
        new(
            ImmutableSortedSet.Create<Control>(
                Comparer<Control>.Create((a, b) => (a.LatestEnd(), a.Key).CompareTo((b.LatestEnd(), b.Key)))
            )
        );

    public bool IsEmpty => _byEnd.IsEmpty;

    /// <summary>The one that ends last comes first.</summary>
    public IEnumerable<Control> EndingAfter(DateTimeOffset time)
    {
        for (
            var index = _byEnd.Count - 1;
            index >= 0 && _byEnd[index] is var control && control.LatestEnd() > time;
            index--
        )
        {
            yield return control;
        }
    }

    internal ControlSet With(Control control) => new(_byEnd.Remove(control).Add(control));

    internal ControlSet Without(Control control) => new(_byEnd.Remove(control));
}

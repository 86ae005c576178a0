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

    public IEnumerable<Control> EndingAfter(DateTimeOffset time) =>
        _byEnd.Reverse().TakeWhile(control => control.LatestEnd() > time);

    internal ControlSet With(Control control) => new(_byEnd.Remove(control).Add(control));

    internal ControlSet Without(Control control) => new(_byEnd.Remove(control));
}

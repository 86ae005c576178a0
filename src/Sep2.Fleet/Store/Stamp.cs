namespace Sep2.Fleet;

/// <summary>When a change was made. The sequence orders changes, because clocks step.</summary>
public readonly record struct Stamp(long Sequence, DateTimeOffset Time)
{
    /// <summary>Stands for the commit that is about to happen, whose sequence only the store knows.</summary>
    public static Stamp Pending => default;

    public static Stamp Later(Stamp one, Stamp other) => one.Sequence > other.Sequence ? one : other;

    /// <summary>Each once, oldest first.</summary>
    public static List<Stamp> InOrder(IEnumerable<Stamp> changes)
    {
        var sorted = changes.ToList();
        sorted.Sort((one, other) => (one.Sequence, one.Time).CompareTo((other.Sequence, other.Time)));
        for (var index = sorted.Count - 1; index > 0; index--)
        {
            if (sorted[index] == sorted[index - 1])
            {
                sorted.RemoveAt(index);
            }
        }

        return sorted;
    }

    public Stamp Or(Stamp commit) => this == Pending ? commit : this;
}

namespace Sep2.Fleet;

/// <summary>When a change was made. The sequence orders changes, because clocks step.</summary>
public readonly record struct Stamp(long Sequence, DateTimeOffset Time)
{
    /// <summary>Stands for the commit that is about to happen, whose sequence only the store knows.</summary>
    public static Stamp Pending => default;

    public static Stamp Later(Stamp one, Stamp other) => one.Sequence > other.Sequence ? one : other;

    public Stamp Or(Stamp commit) => this == Pending ? commit : this;
}

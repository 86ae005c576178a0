namespace Sep2.Fleet;

/// <summary>A control as it competes on one device.</summary>
/// <param name="Interval">When it is in force, if nothing overrides it.</param>
public sealed record Contender(Control Control, byte Primacy, Interval Interval)
{
    /// <summary>Best first: lower primacy, then the newer control.</summary>
    public static IComparer<Contender> ByRank { get; } =
        Comparer<Contender>.Create(
            (a, b) =>
                (a.Primacy, b.Control.Created.Sequence, b.Control.Index).CompareTo(
                    (b.Primacy, a.Control.Created.Sequence, a.Control.Index)
                )
        );

    /// <summary>Whether this takes a mode from <paramref name="other"/> at some time.</summary>
    public bool Overrides(Contender other) =>
        Interval.Overlaps(other.Interval)
        && Control.Modes.SharesModeWith(other.Control.Modes)
        && ByRank.Compare(this, other) < 0;
}

namespace Sep2.Fleet;

/// <summary>
/// Where an order stands against others for the same quantity. Limits from independent sources and binding controls are
/// not ranked: the tightest applies, as <see cref="Clamps"/> compares them.
/// </summary>
/// <param name="Sequence">Higher is newer.</param>
/// <param name="Index">Among orders with one sequence, higher is newer.</param>
public readonly record struct Rank(RankTier Tier, byte Primacy, long Sequence, int Index)
{
    public static IComparer<Rank> BestFirst { get; } = Comparer<Rank>.Create(Compare);

    /// <summary>Defaults have no age, so of two with one primacy the one that is listed first wins.</summary>
    public static Rank OfDefault(byte primacy, int position) => new(RankTier.Default, primacy, 0, -position);

    public bool Beats(Rank other) => Compare(this, other) < 0;

    /// <summary>Whether it wins whatever the age of the two.</summary>
    public bool BeatsByPrimacy(Rank other) => CompareStanding(this, other) < 0;

    private static int Compare(Rank one, Rank other)
    {
        var byStanding = CompareStanding(one, other);
        return byStanding != 0 ? byStanding : CompareNewestFirst(one, other);
    }

    private static int CompareStanding(Rank one, Rank other) =>
        one.Tier != other.Tier ? one.Tier - other.Tier : one.Primacy - other.Primacy;

    private static int CompareNewestFirst(Rank one, Rank other) =>
        (other.Sequence, other.Index).CompareTo((one.Sequence, one.Index));
}

/// <summary>Best first.</summary>
public enum RankTier
{
    /// <summary>A control for a device or a group.</summary>
    Control,

    /// <summary>A control for the whole fleet.</summary>
    Fleet,
    Default,
}

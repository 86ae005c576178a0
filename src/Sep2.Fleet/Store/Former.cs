namespace Sep2.Fleet;

/// <summary>
/// What a value was until a change. A device may still hold events that it fetched under the old value, and what it
/// must be told next depends on them. The past is read from these too. A record keeps the newest few, and
/// <see cref="PastRecorder"/> archives the others.
/// </summary>
public sealed record Former<T>(T Value, Stamp Until);

internal static class FormerValues
{
    private const int Kept = 32;

    public static ImmutableArray<Former<T>> Remember<T>(this ImmutableArray<Former<T>> history, T value) =>
        [.. history.TakeLast(Kept - 1), new(value, Stamp.Pending)];

    /// <summary>Whether older values may have been dropped, and the next change drops another.</summary>
    public static bool IsFull<T>(this ImmutableArray<Former<T>> history) => history.Length >= Kept;

    public static ImmutableArray<Former<T>> RememberIfChanged<T>(
        this ImmutableArray<Former<T>> history,
        T before,
        T after
    ) => EqualityComparer<T>.Default.Equals(before, after) ? history : history.Remember(before);

    public static ImmutableArray<Former<T>> At<T>(this ImmutableArray<Former<T>> history, Stamp commit) =>
        history.IsEmpty ? history : [.. history.Select(former => former with { Until = former.Until.Or(commit) })];

    /// <summary>The value just after the commit with this sequence.</summary>
    public static T ValueAt<T>(this ImmutableArray<Former<T>> history, long sequence, T current)
    {
        foreach (var former in history)
        {
            if (sequence < former.Until.Sequence)
            {
                return former.Value;
            }
        }

        return current;
    }
}

namespace Sep2.Fleet;

internal static class SortedSets
{
    /// <summary>The items that sort after <paramref name="item"/>, which need not be in the set, without walking to it.</summary>
    public static IEnumerable<T> After<T>(this ImmutableSortedSet<T> set, T item)
    {
        var found = set.IndexOf(item);
        for (var index = found < 0 ? ~found : found + 1; index < set.Count; index++)
        {
            yield return set[index];
        }
    }
}

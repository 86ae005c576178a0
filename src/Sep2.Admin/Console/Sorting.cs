namespace Sep2.Admin;

/// <summary>Sorts and pages a list as the page's query asks: <c>sort=power</c>, or <c>sort=-power</c> for the highest first.</summary>
internal static class Sorting
{
    public const int PageSize = 50;

    /// <param name="all">In the order that holds unless the user chooses a column.</param>
    /// <param name="keys">What each column that can be sorted is called, and its value.</param>
    public static Listing<T> PageOf<T>(
        this Visit visit,
        IEnumerable<T> all,
        params (string Name, Func<T, IComparable?> Of)[] keys
    ) => visit.PageOf(all, PageSize, keys);

    /// <inheritdoc cref="PageOf{T}(Visit, IEnumerable{T}, ValueTuple{string, Func{T, IComparable}}[])"/>
    public static Listing<T> PageOf<T>(
        this Visit visit,
        IEnumerable<T> all,
        int size,
        params (string Name, Func<T, IComparable?> Of)[] keys
    )
    {
        var asked = visit["sort"] ?? "";
        if (Array.Find(keys, key => key.Name == asked.TrimStart('-')).Of is { } valueOf)
        {
            all = all.OrderBy(valueOf, new MissingLast(asked.StartsWith('-') ? -1 : 1));
        }

        // Skipping and taking at once lets a large list be sorted only as far as this page.
        var first = visit.Query<Paging>().NextIndex();
        var items = all.Skip(first).Take(size + 1).ToList();
        return items.Count > size ? new(items[..size], Paging.CursorOf($"{first + size - 1}")) : new(items, null);
    }

    private sealed class MissingLast(int direction) : IComparer<IComparable?>
    {
        public int Compare(IComparable? one, IComparable? other) =>
            (one, other) switch
            {
                (null, null) => 0,
                (null, _) => 1,
                (_, null) => -1,
                (string text, string otherText) => direction
                    * string.Compare(text, otherText, StringComparison.OrdinalIgnoreCase),
                _ => direction * one.CompareTo(other),
            };
    }
}

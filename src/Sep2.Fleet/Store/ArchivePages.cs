namespace Sep2.Fleet;

internal static class ArchivePages
{
    private const int LargestPage = 2000;

    /// <summary>All records of a query in ascending order, read a page at a time.</summary>
    /// <param name="firstPage">Keep it small where few records are usually needed. Each further page is larger.</param>
    public static async IAsyncEnumerable<T> ReadAllAsync<T>(
        this IFleetStore store,
        ArchiveQuery query,
        int firstPage = LargestPage
    )
        where T : ArchivedRecord
    {
        query = query with { Limit = firstPage };
        while (true)
        {
            var page = await store.ReadArchiveAsync(query);
            foreach (var record in page)
            {
                yield return (T)record;
            }

            if (page.Count < query.Limit)
            {
                yield break;
            }

            query = query with
            {
                After = page[^1].Path()[query.Folder.Length..],
                Limit = Math.Min(4 * query.Limit, LargestPage),
            };
        }
    }
}

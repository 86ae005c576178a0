namespace Sep2.Fleet;

/// <summary>Steps that retention takes over the archive.</summary>
internal static class ArchiveSweeps
{
    private const int PerCommit = 500;

    /// <summary>The first record of each folder directly below one. It costs one read for each of them.</summary>
    public static async IAsyncEnumerable<T> FirstOfEachFolderAsync<T>(this IFleetStore store, string folder)
        where T : ArchivedRecord
    {
        var query = new ArchiveQuery(folder) { Limit = 1 };
        while (await store.ReadArchiveAsync(query) is [var first])
        {
            yield return (T)first;
            query = query with { After = $"{first.Path()[folder.Length..].Split('/')[0]}/~" };
        }
    }

    /// <returns>How many records went.</returns>
    public static async Task<long> DiscardAllAsync(
        this FleetWriter writer,
        IFleetStore store,
        ArchiveQuery query,
        CancellationToken cancel
    )
    {
        var count = 0L;
        while (await store.ReadArchiveAsync(query with { Limit = PerCommit }) is [_, ..] page)
        {
            cancel.ThrowIfCancellationRequested();
            await writer.CommitAsync(AuditTrail.Server, change => page.ToList().ForEach(change.Discard));
            count += page.Count;
        }

        return count;
    }
}

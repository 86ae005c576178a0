namespace Sep2.Fleet;

/// <summary>
/// Indexes the audit trail behind its writers, in the telemetry lane, so that no order and no import pays for it. The
/// entries of an older store are simply its first work. A search reads the entries that it has not reached.
/// </summary>
/// <param name="fewestEntries">It waits for so many, since fewer are quickly read and would make many small pages.</param>
public sealed class AuditIndexer(IFleetStore store, FleetWriter writer, int fewestEntries = 250)
{
    private const int MostEntries = 2000;

    // With the batch and the mark, that is one turn of the store.
    private const int PagesPerCommit = 190;

    public async Task CatchUpAsync(CancellationToken cancel)
    {
        var mark =
            await store.FindArchivedAsync(AuditIndexMark.Place) as AuditIndexMark ?? new("", default, default, []);
        while (true)
        {
            var waiting = new ArchiveQuery(AuditEntry.Folder) { After = mark.Position, Limit = MostEntries };
            if (await store.ReadArchiveAsync(waiting with { Skip = fewestEntries - 1, Limit = 1 }) is [])
            {
                return;
            }

            var entries = new Queue<AuditEntry>((await store.ReadArchiveAsync(waiting)).Cast<AuditEntry>());
            while (entries.Count > 0)
            {
                cancel.ThrowIfCancellationRequested();
                mark = await IndexBatchAsync(entries, mark);
            }
        }
    }

    private async Task<AuditIndexMark> IndexBatchAsync(Queue<AuditEntry> entries, AuditIndexMark mark)
    {
        var positions = new Dictionary<Key, List<string>>();
        while (positions.Count < PagesPerCommit && entries.TryDequeue(out var entry))
        {
            mark = mark.After(entry);
            foreach (var term in AuditTerms.Of(entry))
            {
                positions.TryAdd(term, []);
                positions[term].Add(mark.Position);
            }
        }

        var pages = positions.Select(term => new AuditIndexPage(term.Key, [.. term.Value])).ToList();
        await writer.CommitAsync(AuditTrail.Server, change =>
        {
            pages.ForEach(change.Archive);
            change.Archive(
                new AuditIndexBatch(
                    mark.Position,
                    mark.Newest,
                    [.. pages.Select(page => new AuditPageName(page.Term, page.Positions[^1]))]
                )
            );
            change.Archive(mark);
        });
        return mark;
    }
}

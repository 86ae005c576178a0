namespace Sep2.Storage;

/// <summary>Reads the activity log of either engine.</summary>
/// <param name="archive">It has the audit entries of large changes.</param>
internal sealed class ActivityLog(IActivityTable table, IFleetStore archive, Key node) : IActivityLog
{
    // One call scans some megabytes at most.
    private const int ReadsPerCall = 20;
    private const int AuditEntriesPerRead = 1000;

    public Key Node => node;

    public async Task<ActivityPage> ReadAsync(ActivityQuery query)
    {
        await table.NumberAsync();
        var parts = ActivityParts.Records | (query.WithReadings ? ActivityParts.Readings : 0);
        var items = new List<ActivityItem>();
        var cursor = query.After;
        for (var reads = 0; reads < ReadsPerCall; reads++)
        {
            var start = cursor;
            foreach (var batch in await BatchesFromAsync(cursor, parts))
            {
                var skip = batch.Position == cursor?.Batch ? cursor.Value.Items : 0;
                while (skip < batch.End.Items)
                {
                    var (some, next) = await ItemsAfterAsync(batch, skip, query.WithReadings);
                    foreach (var item in some.Where(query.Matches))
                    {
                        if (items.Count == query.Limit)
                        {
                            return new(items, batch.CursorAfter(item.Cursor.Items - 1), HasMore: true);
                        }

                        items.Add(item);
                    }

                    skip = next;
                }

                cursor = batch.End;
            }

            if (cursor == start)
            {
                return new(items, cursor ?? default, HasMore: false);
            }
        }

        return new(items, cursor ?? default, HasMore: true);
    }

    public async Task<SummaryPage> ReadSummariesAsync(ActivityCursor? after)
    {
        await table.NumberAsync();
        var batches = (await BatchesFromAsync(after, ActivityParts.Summary)).FindAll(batch =>
            batch.Position != after?.Batch
        );
        if (batches.Count == 0)
        {
            return new([], after ?? default, HasMore: false);
        }

        return new(
            [.. batches.Where(batch => batch.Summary.Length > 0).Select(ActivityFormat.SummaryOf)],
            batches[^1].End,
            HasMore: batches[^1].Position < (await table.FindEndAsync()).Batch
        );
    }

    public async Task<ActivityCursor> FindEndAsync()
    {
        await table.NumberAsync();
        return await table.FindEndAsync();
    }

    public async Task ExpireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        await table.NumberAsync();
        while (await table.ExpireSomeAsync(before))
        {
            cancel.ThrowIfCancellationRequested();
        }
    }

    private async Task<List<ActivityBatch>> BatchesFromAsync(ActivityCursor? cursor, ActivityParts parts)
    {
        var batches = await table.ReadAsync(cursor ?? default, parts);
        if (cursor is not { } place)
        {
            return batches;
        }

        var first = batches.FirstOrDefault();
        if (first?.Position > Math.Max(place.Batch, 1))
        {
            throw new ExpiredCursorException(
                $"The cursor is older than the feed, which begins at {first.Time.Rfc3339()}."
            );
        }

        var isKnown = place == default || (first?.CursorAfter(place.Items) == place && place.Items <= first.End.Items);
        return isKnown
            ? batches
            : throw new ExpiredCursorException(
                "The cursor is from another store, or from before a backup was restored."
            );
    }

    /// <returns>Some of the batch's items after the first <paramref name="skip"/>, and how many lie before the rest.</returns>
    private async ValueTask<(IEnumerable<ActivityItem> Items, int Next)> ItemsAfterAsync(
        ActivityBatch batch,
        int skip,
        bool withReadings
    )
    {
        if (skip < batch.ReadingCount)
        {
            return (withReadings ? ActivityFormat.ReadingsOf(batch).Skip(skip) : [], batch.ReadingCount);
        }

        if (ActivityFormat.AuditedCommitOf(batch) is not { } sequence)
        {
            return (ActivityFormat.RecordsOf(batch, skip - batch.ReadingCount), batch.End.Items);
        }

        var entries = await archive.ReadArchiveAsync(
            AuditEntry.OfCommit(sequence) with
            {
                Skip = skip,
                Limit = AuditEntriesPerRead,
            }
        );
        if (entries.Count == 0)
        {
            throw new ExpiredCursorException("The audit entries after the cursor have expired.");
        }

        var items = entries
            .Cast<AuditEntry>()
            .Select(
                (entry, index) =>
                    new ActivityItem(batch.CursorAfter(skip + index + 1), batch.Time, entry.Device) { Record = entry }
            );
        return (items, skip + entries.Count);
    }
}

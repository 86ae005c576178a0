namespace Sep2.Storage;

/// <summary>Reads LiteDB in short steps, between which writes get their turn. Records are decoded outside the turn.</summary>
internal sealed class LiteDbReads(LiteDbTurns turns, LargeChanges large) : IActivityTable
{
    private const int RowsPerStep = 500;
    private const int ReadingsPerStep = 5000;
    private const int DevicesPerStep = 16;

    public async Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query) =>
        await RowsAsync(query).Select(StoreFormat.Decode<ArchivedRecord>).ToListAsync();

    public async Task<int> CountArchiveAsync(ArchiveQuery query) => await RowsAsync(query).CountAsync();

    public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) =>
        ReadMergedAsync(pathOrAlias, engine => engine.FindArchived(pathOrAlias));

    public async Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit)
    {
        var readings = new List<Reading>();
        while (true)
        {
            var wanted = Math.Min(ReadingsPerStep, limit - readings.Count);
            var some = await turns.ReadAsync(engine => engine.Readings.Read(device, series, window, wanted));
            readings.AddRange(some);
            if (some.Count < ReadingsPerStep || readings.Count == limit)
            {
                return readings;
            }

            window = window.From(some[^1].Time.AddTicks(1));
        }
    }

    public async Task<IReadOnlyList<DeviceReading>> ReadWindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    )
    {
        var readings = new List<DeviceReading>();
        var unread = new Queue<Key>(devices.Distinct().Order());
        bool ReadSome(LiteDbEngine engine)
        {
            var goal = readings.Count + ReadingsPerStep;
            for (
                var count = 0;
                count < DevicesPerStep && readings.Count < goal && unread.TryDequeue(out var device);
                count++
            )
            {
                readings.AddRange(engine.Readings.Read(device, window, isWanted));
            }

            return unread.Count > 0;
        }

        while (await turns.ReadAsync(ReadSome))
        {
            // The next step waits for its turn.
        }

        return readings;
    }

    Task IActivityTable.NumberAsync() => Task.CompletedTask;

    Task<List<ActivityBatch>> IActivityTable.ReadAsync(ActivityCursor from, ActivityParts parts) =>
        turns.ReadAsync(engine => engine.Activity.Read(from.Batch));

    Task<ActivityCursor> IActivityTable.FindEndAsync() => turns.ReadAsync(engine => engine.Activity.End);

    Task<bool> IActivityTable.ExpireSomeAsync(DateTimeOffset before) =>
        turns.WriteAsync(engine => engine.Transact(() => engine.Activity.ExpireSome(before)));

    private async IAsyncEnumerable<byte[]> RowsAsync(ArchiveQuery query)
    {
        var rest = query;
        var end = (long)query.Skip + query.Limit;
        for (var count = 0L; count < end; )
        {
            var wanted = (int)Math.Min(RowsPerStep, end - count);
            var rows = await ReadMergedAsync(query.Folder, engine => engine.Archived(rest).Take(wanted).ToList());
            foreach (var (_, row) in rows.Skip((int)Math.Max(0, query.Skip - count)))
            {
                yield return row.Json;
            }

            if (rows.Count < wanted)
            {
                break;
            }

            count += rows.Count;
            var last = rows[^1].Key[query.Folder.Length..];
            rest = query.Descending ? query with { Before = last } : query with { After = last };
        }
    }

    /// <summary>Reads once no page of a large change has records for that part of the archive.</summary>
    private async Task<T> ReadMergedAsync<T>(string path, Func<LiteDbEngine, T> read)
    {
        T result = default!;
        await large.UnblockedAsync(() =>
            turns.ReadAsync(engine =>
            {
                if (engine.Pages.Unmerged.FirstIn(path) is { } page)
                {
                    return Outcome.Blocked(page);
                }

                result = read(engine);
                return Outcome.Admitted;
            })
        );
        return result;
    }
}

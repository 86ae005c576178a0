using Npgsql;

namespace Sep2.Storage;

/// <summary>
/// Moves posts into the runs and the archive, in short transactions for which no commit waits. The devices are divided
/// into ranges, and one node at a time works on a range, so nodes that fold together share the work.
/// </summary>
internal static class PostFolder
{
    private const int PostsPerStep = 1000;

    // A key has 60 bits, so there are 64 ranges.
    private const int RangeShift = 54;

    /// <summary>Folds the posts that are there now. Each device's go oldest first, so a later reading still replaces an earlier one.</summary>
    /// <param name="mustFinish">It waits for a range that another node is working on, instead of leaving it to that node.</param>
    public static void Run(NpgsqlConnection connection, bool mustFinish, CancellationToken cancel)
    {
        var newest = connection
            .Rows(row => row.GetInt64(0), "select nextval(pg_get_serial_sequence('posts', 'id'))")
            .Single();
        for (var from = 0L; NextDevice(connection, from, newest) is { } device; )
        {
            cancel.ThrowIfCancellationRequested();
            var range = (int)(device >> RangeShift);
            var rangeEnd = (range + 1L) << RangeShift;
            using var transaction = connection.BeginTransaction();
            from = TryLock(connection, range, mustFinish) ? FoldSome(connection, device, rangeEnd, newest) : rangeEnd;
            transaction.Commit();
        }
    }

    private static long? NextDevice(NpgsqlConnection connection, long from, long newest) =>
        connection
            .Rows(
                long? (row) => row.GetInt64(0),
                "select device from posts where device >= $1 and id < $2 order by device limit 1",
                from,
                newest
            )
            .SingleOrDefault();

    private static bool TryLock(NpgsqlConnection connection, int range, bool wait) =>
        connection
            .Rows(
                row => row.GetBoolean(0),
                wait
                    ? "select true from pg_advisory_xact_lock('posts'::regclass::oid::integer, $1)"
                    : "select pg_try_advisory_xact_lock('posts'::regclass::oid::integer, $1)",
                range
            )
            .Single();

    /// <returns>The device at which to go on.</returns>
    private static long FoldSome(NpgsqlConnection connection, long from, long rangeEnd, long newest)
    {
        var posts = connection
            .Rows(
                PostRows.Read,
                $"""
                delete from posts where ctid = any(array(
                    select ctid from posts where device >= $1 and device < $2 and id < $3 order by device, id limit {PostsPerStep}))
                returning {PostRows.Columns}
                """,
                from,
                rangeEnd,
                newest
            )
            .OrderBy(post => (post.Device, post.Id))
            .ToList();
        var rows = new BatchRows();
        foreach (var (path, row) in Post.NewestDocuments(posts).Select(CurrentDocuments.RowOf))
        {
            rows.Archive.Put(path, row);
        }

        using var batch = new NpgsqlBatch(connection);
        RunTable.Raw.Add(batch, posts.SelectMany(post => post.Readings()));
        rows.WriteTo(batch);
        batch.ExecuteIfAny();
        return posts.Count == PostsPerStep ? (long)posts[^1].Device.Bits : rangeEnd;
    }
}

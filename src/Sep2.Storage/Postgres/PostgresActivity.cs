using Npgsql;

namespace Sep2.Storage;

/// <summary>The table <c>activity</c>. Its rows get their positions from whoever reads it, under a lock that no writer takes.</summary>
internal sealed class PostgresActivity(PostgresReader reader) : IActivityTable
{
    private const int RowsPerNumbering = 10_000;
    private const int RowsPerExpiry = 1000;
    private const string Counts = "position, token, time, reading_count, record_count";

    /// <summary>A batch that has no position yet gets one later.</summary>
    public static void Insert(NpgsqlBatch batch, ActivityBatch activity) =>
        batch.Add(
            $"insert into activity ({Counts}, summary, readings, records) values (nullif($1, 0), $2, $3, $4, $5, $6, $7, $8)",
            activity.Position,
            activity.Token,
            activity.Time.UtcTicks,
            activity.ReadingCount,
            activity.RecordCount,
            activity.Summary,
            activity.Readings,
            activity.Records
        );

    /// <summary>For a backup, inside its snapshot. The batches that have no position yet get the next ones.</summary>
    public static IEnumerable<ActivityBatch> All(NpgsqlConnection connection)
    {
        const string Select = $"select {Counts}, summary, readings, records from activity";
        var position = 0L;
        foreach (
            var batch in connection
                .Rows(Read, $"{Select} where position is not null order by position")
                .Concat(connection.Rows(Read, $"{Select} where position is null order by id"))
        )
        {
            position = batch.Position > 0 ? batch.Position : position + 1;
            yield return batch with
            {
                Position = position,
            };
        }
    }

    public async Task NumberAsync()
    {
        while (await reader.UseAsync(NumberSomeAsync) == RowsPerNumbering)
        {
            // More may wait.
        }
    }

    public Task<List<ActivityBatch>> ReadAsync(ActivityCursor from, ActivityParts parts)
    {
        // The cursor's own batch is loaded only if it has items left.
        string Part(ActivityParts part, string column) =>
            parts.HasFlag(part)
                ? $"case when position > $1 or reading_count + record_count > $2 then {column} else '' end as {column}"
                : $"''::bytea as {column}";

        return reader.UseAsync(connection =>
            connection.ListAsync(
                Read,
                $"""
                select * from (
                    select *, sum(octet_length(summary) + octet_length(readings) + octet_length(records))
                        over (order by position rows between unbounded preceding and 1 preceding) as bytes_before
                    from (
                        select {Counts}, {Part(ActivityParts.Summary, "summary")}, {Part(
                    ActivityParts.Readings,
                    "readings"
                )}, {Part(ActivityParts.Records, "records")}
                        from activity where position >= $1 order by position limit {IActivityTable.BatchesPerRead}
                    ) batches
                ) measured
                where position <= $1 + 1 or coalesce(bytes_before, 0) < {IActivityTable.BytesPerRead} order by position
                """,
                from.Batch,
                from.Items
            )
        );
    }

    public async Task<ActivityCursor> FindEndAsync() =>
        (
            await reader.UseAsync(connection =>
                connection.ListAsync(
                    row => new ActivityCursor(row.GetInt64(0), row.GetInt32(1), row.GetInt32(2)),
                    "select position, reading_count + record_count, token from activity where position is not null order by position desc limit 1"
                )
            )
        ).FirstOrDefault();

    public async Task<bool> ExpireSomeAsync(DateTimeOffset before) =>
        await reader.UseAsync(connection =>
            connection.ExecuteAsync(
                $"""
                with oldest as (select position, time from activity where position is not null order by position limit {RowsPerExpiry})
                delete from activity where position = any(array(select position from oldest))
                and position < (select coalesce(min(position) filter (where time >= $1) - 1, max(position)) from oldest)
                """,
                before.UtcTicks
            )
        ) > 0;

    private static ActivityBatch Read(NpgsqlDataReader row) =>
        new(
            row.IsDBNull(0) ? 0 : row.GetInt64(0),
            row.GetInt32(1),
            row.Time(2),
            row.GetInt32(3),
            row.GetInt32(4),
            row.Bytes(5),
            row.Bytes(6),
            row.Bytes(7)
        );

    // The database runs the whole batch without waiting for this node, so a node that is paused cannot hold the lock.
    private static async Task<int> NumberSomeAsync(NpgsqlConnection connection)
    {
        await using var batch = new NpgsqlBatch(connection);

        // A position that a reader has seen must survive a crash.
        batch.Add(
            "select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'"
        );
        batch.Add("select pg_advisory_xact_lock('activity'::regclass::oid::integer, 0)");
        batch.Add(
            $"""
            update activity set position = numbered.position from (
                select id, (select coalesce(max(position), 0) from activity) + row_number() over (order by id) as position
                from (select id from activity where position is null order by id limit {RowsPerNumbering}) waiting
            ) numbered
            where activity.id = numbered.id and activity.position is null
            """
        );
        return await batch.ExecuteNonQueryAsync();
    }
}

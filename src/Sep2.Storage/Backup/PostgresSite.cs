using System.Data;
using Npgsql;

namespace Sep2.Storage;

internal sealed class PostgresSite(string connectionString, TimeProvider clock) : IStoreSite
{
    private const int EntriesPerStep = 2000;
    private const int ReadingsPerChunk = 256;

    public void Export(Action<StoreEntry> take) =>
        Using(
            (database, connection) =>
            {
                if (Migrations.VersionOf(connection, database) == 0)
                {
                    throw new StoreException(
                        $"{database.Name} holds no store in its schema '{database.Schema}'. Check Storage:Postgres."
                    );
                }

                // Before the snapshot is taken, so that no partition is made or dropped under it.
                using var snapshot = connection.BeginTransaction(IsolationLevel.RepeatableRead);
                connection.Execute("lock table readings, intervals in access share mode");
                var entries = connection
                    .Rows<StoreEntry>(
                        row => new StoreEntry.Start(Sql.ReadHead(row)),
                        "select sequence, audit_hash from head"
                    )
                    .Concat(
                        connection.Rows(
                            row => new StoreEntry.Live(row.Bytes(0)),
                            "select json from records order by path"
                        )
                    )
                    .Concat(
                        connection.Rows(
                            row => new StoreEntry.Archived(row.Bytes(0)),
                            "select json from archive order by path"
                        )
                    )
                    .Concat(Chunks(connection, rolledUp: false))
                    .Concat(Chunks(connection, rolledUp: true));
                foreach (var entry in entries)
                {
                    take(entry);
                }
            }
        );

    public void Import(IEnumerable<StoreEntry> entries, Action beforeCommit) =>
        Using(
            (database, connection) =>
            {
                using var transaction = connection.BeginTransaction();
                Migrations.Apply(connection, database);
                if (connection.Rows(row => row.GetInt64(0), "select sequence from head for update").Single() != 0)
                {
                    throw new StoreException(
                        $"{database.Name} holds a store that is not empty, and is untouched. Restore into a new database."
                    );
                }

                var partitions = new[] { Partitions.Readings, Partitions.Intervals }.ToDictionary(
                    table => table,
                    table => table.Existing(connection).ToHashSet()
                );
                foreach (var some in entries.Chunk(EntriesPerStep))
                {
                    ImportRecords(connection, some);
                    foreach (
                        var chunks in some.OfType<StoreEntry.Readings>()
                            .GroupBy(chunk => chunk.RolledUp ? Partitions.Intervals : Partitions.Readings)
                    )
                    {
                        var readings = chunks
                            .SelectMany(chunk =>
                                ReadingChunk
                                    .Decode(chunk.Chunk)
                                    .Select(reading => new DeviceReading(chunk.Device, chunk.Series, reading))
                            )
                            .ToList();
                        var starts = readings
                            .Select(found => found.Reading.Time.Floor(chunks.Key.Span))
                            .Where(Partitions.Plausible(clock.GetUtcNow()).Contains);
                        starts
                            .Where(partitions[chunks.Key].Add)
                            .ToList()
                            .ForEach(start => chunks.Key.Create(connection, start));
                        ReadingRows.Copy(connection, chunks.Key.Table, readings);
                    }
                }

                using var analyze = connection
                    .Command("analyze records, claims, archive, aliases, readings, intervals")
                    .Unhurried();
                analyze.ExecuteNonQuery();
                beforeCommit();
                transaction.Commit();
            }
        );

    private static void ImportRecords(NpgsqlConnection connection, StoreEntry[] entries)
    {
        using var batch = new NpgsqlBatch(connection);
        var rows = new BatchRows();
        var (live, archive) = (rows.Live(new(0)), rows.Archive);
        foreach (var entry in entries)
        {
            switch (entry)
            {
                case StoreEntry.Start(var head):
                    batch.Add("update head set sequence = $1, audit_hash = $2", head.Sequence, head.AuditHash);
                    break;
                case StoreEntry.Live(var json):
                    live.Put(StoreFormat.Decode<LiveRecord>(json), json);
                    break;
                case StoreEntry.Archived(var json):
                    archive.Put(StoreFormat.Decode<ArchivedRecord>(json), json);
                    break;
            }
        }

        rows.WriteTo(batch);
        if (batch.BatchCommands.Count > 0)
        {
            batch.ExecuteNonQuery();
        }
    }

    private static IEnumerable<StoreEntry> Chunks(NpgsqlConnection connection, bool rolledUp) =>
        connection
            .Rows(
                ReadingRows.Read,
                $"select {ReadingRows.Columns} from {(rolledUp ? Partitions.Intervals : Partitions.Readings).Table} order by device, series, time"
            )
            .Chunk(ReadingsPerChunk)
            .SelectMany(some => some.GroupBy(found => (found.Device, found.Series), found => found.Reading))
            .Select(same => new StoreEntry.Readings(
                same.Key.Device,
                same.Key.Series,
                rolledUp,
                ReadingChunk.Merge(null, same)
            ));

    private void Using(Action<Database, NpgsqlConnection> work)
    {
        using var database = new Database(connectionString, Key.New());
        database.Guarded(() =>
        {
            using var connection = database.OpenForWriting();
            work(database, connection);
            return true;
        });
    }
}

using Npgsql;

namespace Sep2.Storage;

internal sealed class PostgresSite(string connectionString, TimeProvider clock) : IStoreSite
{
    private const int EntriesPerStep = 2000;

    public void Export(Action<StoreEntry> take) =>
        Using(
            (database, connection) =>
            {
                var format = Migrations.VersionOf(connection, database);
                if (format == 0)
                {
                    throw new StoreException(
                        $"{database.Name} holds no store in its schema '{database.Schema}'. Check Storage:Postgres."
                    );
                }

                foreach (var entry in PostgresExport.Entries(connection, format))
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

                var partitions = new[] { RunTable.Raw, RunTable.Intervals }.ToDictionary(
                    table => table,
                    table => table.Partitions.Existing(connection).ToHashSet()
                );
                foreach (var some in StoreEntry.InBatches(entries, EntriesPerStep))
                {
                    ImportRecords(connection, some);
                    foreach (
                        var chunks in some.OfType<StoreEntry.Readings>()
                            .GroupBy(chunk => chunk.RolledUp ? RunTable.Intervals : RunTable.Raw)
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
                            .Select(found => found.Reading.Time.Floor(chunks.Key.Partitions.Span))
                            .Where(Partitions.Plausible(clock.GetUtcNow()).Contains);
                        starts
                            .Where(partitions[chunks.Key].Add)
                            .ToList()
                            .ForEach(start => chunks.Key.Partitions.Create(connection, start));
                        using var batch = new NpgsqlBatch(connection);
                        chunks.Key.Add(batch, readings);
                        batch.ExecuteIfAny();
                    }
                }

                using var analyze = connection
                    .Command("analyze records, claims, archive, aliases, reading_runs, interval_runs, activity")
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
                case StoreEntry.Activity(var activity):
                    PostgresActivity.Insert(batch, activity);
                    break;
                case StoreEntry.Archived(var json):
                    archive.Put(StoreFormat.Decode<ArchivedRecord>(json), json);
                    break;
            }
        }

        rows.WriteTo(batch);
        batch.ExecuteIfAny();
    }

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

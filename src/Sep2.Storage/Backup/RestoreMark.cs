using Npgsql;

namespace Sep2.Storage;

/// <summary>
/// Says that a restore has begun and has not finished. A server that started then would make an empty fleet and new keys.
/// The mark is a file in the data directory. On PostgreSQL it is also a table, for the nodes that have another directory.
/// </summary>
internal sealed class RestoreMark(string dataDirectory, string? postgres)
{
    private const string Table = "unfinished_restore";
    private const string Remedy = "If it was stopped, run the same 'sep2 restore' again.";

    private bool _hasMadeFolder;
    private bool _hasMadeSchema;

    public bool IsInFolder => File.Exists(FilePath);

    private string FilePath => Path.Combine(dataDirectory, "restore.unfinished");

    /// <exception cref="StoreException">The mark is set.</exception>
    public void RequireAbsent()
    {
        if (IsInFolder)
        {
            throw new StoreException(
                $"A restore into {dataDirectory} has not finished. {Remedy} To do without it, delete {FilePath}."
            );
        }

        InDatabase(
            (database, connection) =>
            {
                if (
                    connection
                        .Rows(
                            _ => true,
                            "select from pg_tables where schemaname = $1 and tablename = $2",
                            database.Schema,
                            Table
                        )
                        .Any()
                )
                {
                    throw new StoreException(
                        $"{database.Name} has a restore that has not finished. {Remedy} To do without it, drop the table {database.Schema}.{Table}."
                    );
                }
            }
        );
    }

    public void SetInFolder()
    {
        _hasMadeFolder = !Directory.Exists(dataDirectory);
        Directory.CreateDirectory(dataDirectory);
        File.WriteAllText(FilePath, $"A restore has not finished. {Remedy}\n");
        Durable.SyncFolder(dataDirectory);
    }

    public void SetInDatabase() =>
        InDatabase(
            (database, connection) =>
            {
                using var transaction = connection.BeginTransaction();
                _hasMadeSchema = !connection
                    .Rows(_ => true, "select from pg_namespace where nspname = $1", database.Schema)
                    .Any();
                if (_hasMadeSchema)
                {
                    connection.Execute($"create schema \"{database.Schema}\"");
                }

                connection.Execute($"create table if not exists {Table} (began timestamptz primary key)");
                transaction.Commit();
            }
        );

    public void Clear()
    {
        InDatabase((_, connection) => connection.Execute($"drop table if exists {Table}"));
        File.Delete(FilePath);
        Durable.SyncFolder(dataDirectory);
    }

    /// <summary>Takes back all that setting the mark has made, after a restore that was refused.</summary>
    public void Undo()
    {
        try
        {
            InDatabase(
                (database, connection) =>
                {
                    connection.Execute($"drop table if exists {Table}");
                    if (_hasMadeSchema)
                    {
                        connection.Execute($"drop schema \"{database.Schema}\"");
                    }
                }
            );
        }
        catch (StoreException)
        {
            // The restore's own failure is the one to report. A table that stays says the truth, and a repeat removes it.
        }

        File.Delete(FilePath);
        if (_hasMadeFolder && !Directory.EnumerateFileSystemEntries(dataDirectory).Any())
        {
            Directory.Delete(dataDirectory);
        }
    }

    private void InDatabase(Action<Database, NpgsqlConnection> work)
    {
        if (postgres is null)
        {
            return;
        }

        using var database = new Database(postgres, Key.New());
        database.Guarded(() =>
        {
            using var connection = database.OpenForWriting();
            work(database, connection);
            return true;
        });
    }
}

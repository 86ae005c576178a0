using Npgsql;

namespace Sep2.Storage;

/// <summary>Runs the numbered files in <c>Migrations</c> that the database has not had, all or none, on one node at a time.</summary>
internal static class Migrations
{
    private const long Lock = 0x5E92_2030_5000_0001;

    /// <summary>Inside the caller's transaction.</summary>
    public static void Apply(NpgsqlConnection connection, Database database)
    {
        connection.Execute("select pg_advisory_xact_lock($1)", Lock);
        var done = VersionOf(connection, database);
        if (done == 0)
        {
            // Even "if not exists" would ask for the right to create schemas.
            if (!connection.Rows(_ => true, "select from pg_namespace where nspname = $1", database.Schema).Any())
            {
                connection.Execute($"create schema \"{database.Schema}\"");
            }

            connection.Execute(
                "create table migrations (number integer primary key, applied timestamptz not null default now())"
            );
        }

        if (done is > 0 and < StoreFormat.Version)
        {
            RequireNoOlderNode(connection, database);
        }

        for (var number = done + 1; number <= StoreFormat.Version; number++)
        {
            using var script = new StreamReader(
                typeof(Migrations).Assembly.GetManifestResourceStream($"{number:D3}.sql")!
            );
            using var command = connection.Command(script.ReadToEnd()).Unhurried();
            command.ExecuteNonQuery();
            connection.Execute("insert into migrations (number) values ($1)", number);
        }
    }

    /// <returns>Zero where there is no store yet.</returns>
    /// <exception cref="StoreException">The store is from a newer release.</exception>
    public static int VersionOf(NpgsqlConnection connection, Database database)
    {
        var version = connection
            .Rows(
                _ => true,
                "select from pg_tables where schemaname = $1 and tablename = 'migrations'",
                database.Schema
            )
            .Any()
            ? connection.Rows(row => row.GetInt32(0), "select coalesce(max(number), 0) from migrations").Single()
            : 0;
        StoreFormat.RequireReadable(version, database.Name);
        return version;
    }

    // An older node would go on serving controls from a memory that can no longer follow the store.
    private static void RequireNoOlderNode(NpgsqlConnection connection, Database database)
    {
        var sessions = connection
            .Rows(
                row => row.GetString(0),
                "select application_name from pg_stat_activity where application_name is not null"
            )
            .ToHashSet();
        var running = connection
            .Rows(row => (Id: row.Key(0), Name: row.GetString(1)), "select id, name from nodes order by name")
            .Where(node => sessions.Contains(Database.SessionsOf(node.Id)))
            .Select(node => node.Name)
            .ToList();
        if (running.Count > 0)
        {
            throw new StoreException(
                $"{database.Name} must be upgraded, but an older release is using it, on {string.Join(", ", running)}. Stop every node, and then start this one; the store is untouched."
            );
        }
    }
}

using Npgsql;

namespace Sep2.Storage;

/// <summary>Gives each new session its schema and its name, and checks that the schema is the one in use.</summary>
/// <param name="database">Names the database in errors.</param>
/// <param name="sessionName">It is set again here, since a pooler may have added to the name from the start-up.</param>
internal sealed class SessionSetup(string database, string schema, string sessionName)
{
    private const string Set =
        "select set_config('search_path', quote_ident($1), false), set_config('application_name', $2, false)";

    // current_schema() will not do: it can lag behind another node that has just made the schema.
    // The first release made the schema, and put its tables into public if a pooler dropped the search path.
    private const string Check = """
        select
            current_setting('search_path') <> quote_ident($1) or has_schema_privilege(oid, 'usage') is false,
            not exists (select from pg_tables where schemaname = $1)
                and (select count(*) from pg_tables where schemaname = 'public' and tablename in ('migrations', 'head', 'feed', 'slots')) = 4
        from pg_namespace where nspname = $1
        """;

    public void Apply(NpgsqlConnection connection)
    {
        connection.Execute(Set, schema, sessionName);
        Require(connection.List(FaultOf, Check, schema).FirstOrDefault());
    }

    public async Task ApplyAsync(NpgsqlConnection connection)
    {
        await connection.ListAsync(_ => true, Set, schema, sessionName);
        Require((await connection.ListAsync(FaultOf, Check, schema)).FirstOrDefault());
    }

    private static void Require(string? fault)
    {
        if (fault is not null)
        {
            throw new StoreException(fault);
        }
    }

    private string? FaultOf(NpgsqlDataReader row)
    {
        var (isOtherInUse, isStoreInPublic) = (row.GetBoolean(0), row.GetBoolean(1));
        if (isOtherInUse)
        {
            return $"{database} does not use the schema '{schema}'. Grant the user USAGE and CREATE on it, and set any pooler to session mode.";
        }

        return isStoreInPublic
            ? $"{database} has a store in the schema 'public', and nothing in '{schema}'. To use that store, add "
                + $"Search Path=public to Storage:Postgres. To start a new one, drop the empty schema '{schema}'."
            : null;
    }
}

using Npgsql;

namespace Sep2.Benchmarks;

/// <summary>A schema for one case, which is dropped afterwards.</summary>
internal sealed class BenchmarkSchema(NpgsqlConnection connection, string database) : IAsyncDisposable
{
    private readonly string _name = $"benchmark_{Guid.NewGuid():N}";

    public string ConnectionString => $"{database};Search Path={_name}";

    public string Setting => $"--Storage:Postgres={ConnectionString}";

    /// <summary>A process of the database's server.</summary>
    public int ProcessId => connection.ProcessID;

    public static async Task<BenchmarkSchema> OpenAsync(string database)
    {
        var connection = new NpgsqlConnection($"{database};GSS Encryption Mode=Disable");
        await connection.OpenAsync();
        return new(connection, database);
    }

    /// <summary>The size of each table on disk, with its indexes.</summary>
    public async Task<Dictionary<string, long>> TableBytesAsync()
    {
        await using var query = new NpgsqlCommand(
            $"select relname::text, coalesce(pg_total_relation_size(oid), 0) from pg_class where relkind = 'r' and relnamespace = '{_name}'::regnamespace",
            connection
        );
        await using var rows = await query.ExecuteReaderAsync();
        Dictionary<string, long> bytes = [];
        while (await rows.ReadAsync())
        {
            bytes[rows.GetString(0)] = rows.GetInt64(1);
        }

        return bytes;
    }

    public async ValueTask DisposeAsync()
    {
        await using (connection)
        {
            await using var drop = new NpgsqlCommand($"drop schema if exists {_name} cascade", connection);
            await drop.ExecuteNonQueryAsync();
        }
    }
}

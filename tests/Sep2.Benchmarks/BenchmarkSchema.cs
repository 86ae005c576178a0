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

    public async ValueTask DisposeAsync()
    {
        await using (connection)
        {
            await using var drop = new NpgsqlCommand($"drop schema if exists {_name} cascade", connection);
            await drop.ExecuteNonQueryAsync();
        }
    }
}

using System.Data;
using Npgsql;

namespace Sep2.Storage;

/// <summary>Lends a pooled connection to a read. While the database is away it refuses at once.</summary>
internal sealed class PostgresReader(Database database, Func<string?> fault)
{
    /// <param name="use">It may run twice.</param>
    public Task<T> UseAsync<T>(Func<NpgsqlConnection, Task<T>> use) =>
        fault() is { } cause ? Task.FromException<T>(new StoreException(cause)) : database.RetryingAsync(use);

    /// <summary>All statements see one moment, so rows that move between two tables meanwhile are found once.</summary>
    public Task<T> InSnapshotAsync<T>(Func<NpgsqlConnection, Task<T>> read) =>
        UseAsync(connection => InSnapshotAsync(connection, read));

    /// <inheritdoc cref="InSnapshotAsync{T}(Func{NpgsqlConnection, Task{T}})"/>
    public static async Task<T> InSnapshotAsync<T>(NpgsqlConnection connection, Func<NpgsqlConnection, Task<T>> read)
    {
        await using var snapshot = await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead);
        return await read(connection);
    }
}

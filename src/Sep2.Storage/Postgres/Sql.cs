using Npgsql;

namespace Sep2.Storage;

/// <summary>Statements with positional parameters.</summary>
internal static class Sql
{
    public static NpgsqlCommand Command(this NpgsqlConnection connection, string sql, params object[] values)
    {
        var command = new NpgsqlCommand(sql, connection);
        Array.ForEach(values, value => command.Parameters.Add(new() { Value = value }));
        return command;
    }

    public static void Add(this NpgsqlBatch batch, string sql, params object[] values)
    {
        var command = new NpgsqlBatchCommand(sql);
        Array.ForEach(values, value => command.Parameters.Add(new() { Value = value }));
        batch.BatchCommands.Add(command);
    }

    public static int Execute(this NpgsqlConnection connection, string sql, params object[] values)
    {
        using var command = connection.Command(sql, values);
        return command.ExecuteNonQuery();
    }

    public static int ExecuteIfAny(this NpgsqlBatch batch) =>
        batch.BatchCommands.Count > 0 ? batch.ExecuteNonQuery() : 0;

    /// <summary>Streams the rows, for as long as that takes.</summary>
    public static IEnumerable<T> Rows<T>(
        this NpgsqlConnection connection,
        Func<NpgsqlDataReader, T> read,
        string sql,
        params object[] values
    )
    {
        using var command = connection.Command(sql, values);
        command.CommandTimeout = 0;
        using var reader = command.ExecuteReader();
        while (reader.Read())
        {
            yield return read(reader);
        }
    }

    /// <summary>Reads the rows within the usual time limit, for a caller that holds a lock meanwhile.</summary>
    public static List<T> List<T>(
        this NpgsqlConnection connection,
        Func<NpgsqlDataReader, T> read,
        string sql,
        params object[] values
    )
    {
        using var command = connection.Command(sql, values);
        using var reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    public static Task<List<T>> ListAsync<T>(
        this NpgsqlConnection connection,
        Func<NpgsqlDataReader, T> read,
        string sql,
        params object[] values
    ) => connection.Command(sql, values).ListAsync(read);

    /// <summary>Disposes of the command.</summary>
    public static async Task<List<T>> ListAsync<T>(
        this NpgsqlCommand command,
        Func<NpgsqlDataReader, T> read,
        CancellationToken cancel = default
    )
    {
        await using (command)
        {
            await using var reader = await command.ExecuteReaderAsync(cancel);
            return await reader.ListAsync(read);
        }
    }

    /// <summary>Reads one result, and moves on to the next.</summary>
    public static async Task<List<T>> ListAsync<T>(this NpgsqlDataReader reader, Func<NpgsqlDataReader, T> read)
    {
        var rows = new List<T>();
        while (await reader.ReadAsync())
        {
            rows.Add(read(reader));
        }

        await reader.NextResultAsync();
        return rows;
    }

    public static async Task<int> ExecuteAsync(this NpgsqlConnection connection, string sql, params object[] values)
    {
        await using var command = connection.Command(sql, values);
        return await command.ExecuteNonQueryAsync();
    }

    /// <summary>One column of some rows, as a parameter for <c>unnest</c>.</summary>
    public static TValue[] Column<TRow, TValue>(this IEnumerable<TRow> rows, Func<TRow, TValue> value) =>
        [.. rows.Select(value)];

    public static Key Key(this NpgsqlDataReader row, int column) => new((ulong)row.GetInt64(column));

    public static DateTimeOffset Time(this NpgsqlDataReader row, int column) =>
        new(row.GetInt64(column), TimeSpan.Zero);

    /// <summary>For upkeep, which takes as long as the tables are large.</summary>
    public static NpgsqlCommand Unhurried(this NpgsqlCommand command)
    {
        command.CommandTimeout = 0;
        return command;
    }

    public static byte[] Bytes(this NpgsqlDataReader reader, int column) => reader.GetFieldValue<byte[]>(column);

    public static Head ReadHead(NpgsqlDataReader row) => new(row.GetInt64(0), row.GetString(1));
}

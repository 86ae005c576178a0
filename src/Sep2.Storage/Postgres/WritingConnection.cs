using Npgsql;

namespace Sep2.Storage;

/// <summary>The connection that one lane writes on. One thread at a time uses it.</summary>
internal sealed class WritingConnection(Database database) : IDisposable
{
    private NpgsqlConnection? _connection;

    /// <summary>Runs the work in a transaction and commits that. If the connection was stale, it tries once more.</summary>
    public T Transact<T>(Func<NpgsqlConnection, T> work)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            var isInDoubt = false;
            try
            {
                _connection ??= database.OpenForWriting();
                var transaction = _connection.BeginTransaction();
                var result = work(_connection);
                isInDoubt = true;
                transaction.Commit();
                return result;
            }
            catch (Exception cause)
            {
                Dispose();

                // A commit whose answer was lost may be there, and must not be made again.
                if (isInDoubt || !isFirst || !Database.IsStale(cause))
                {
                    throw cause as StoreException ?? database.Failure(cause);
                }

                database.Source.Clear();
            }
        }
    }

    /// <summary>Rolls back what is open.</summary>
    public void Dispose()
    {
        try
        {
            Interlocked.Exchange(ref _connection, null)?.Dispose();
        }
        catch (Exception cause) when (Database.IsFailure(cause))
        {
            // The connection is broken, which ends its transaction too.
        }
    }
}

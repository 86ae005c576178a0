using Npgsql;

namespace Sep2.Storage;

/// <summary>Commits a batch under the head's lock, which makes one order of all nodes' commits. One thread uses it.</summary>
internal sealed class PostgresWriter(Database database, Feed feed, Key node) : IDisposable
{
    private NpgsqlConnection? _connection;

    public List<Commit?> Commit(List<Change> changes)
    {
        for (var isFirst = true; ; isFirst = false)
        {
            var isInDoubt = false;
            try
            {
                return Commit(changes, () => isInDoubt = true);
            }
            catch (Exception cause)
            {
                Dispose();

                // A commit whose answer was lost may be there. The feed then brings it, and it must not be made again.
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

    private List<Commit?> Commit(List<Change> changes, Action committing)
    {
        if (_connection is null)
        {
            _connection = database.OpenForWriting();
            _connection.Execute(ReadingRows.CreateStage);
        }

        var transaction = _connection.BeginTransaction();
        var hasReadings = changes.Exists(change => change.Readings.Count > 0);
        if (hasReadings)
        {
            ReadingRows.Stage(_connection, changes.Select(change => change.Readings));
        }

        var rows = new BatchRows();
        var head = rows.Lock(_connection, changes);
        if (head.Sequence != feed.Applied)
        {
            feed.CatchUp(_connection);
        }

        var taking = new Transaction(head, rows.Live(feed.CopyLastWritten()), rows.Archive);
        var outcomes = taking.Take(changes);
        List<Commit> commits = [.. outcomes.OfType<Commit>()];
        if (commits.Count == 0)
        {
            transaction.Rollback();
            return outcomes;
        }

        var token = Random.Shared.NextInt64();
        using var batch = new NpgsqlBatch(_connection);
        rows.WriteTo(batch);
        if (hasReadings)
        {
            ReadingRows.Admit(
                batch,
                [.. Enumerable.Range(0, changes.Count).Where(index => outcomes[index] is not null)]
            );
        }

        batch.Add(
            "insert into feed (first, last, token, commits) values ($1, $2, $3, $4)",
            head.Sequence + 1,
            taking.Head.Sequence,
            token,
            FeedFormat.Encode(commits)
        );
        batch.Add("update head set sequence = $1, audit_hash = $2", taking.Head.Sequence, taking.Head.AuditHash);
        batch.Add("select pg_notify($1, $2)", Feed.Channel, node.ToString());
        batch.ExecuteNonQuery();
        committing();
        transaction.Commit();
        feed.Apply(taking.Head.Sequence, token, () => commits);
        return outcomes;
    }
}

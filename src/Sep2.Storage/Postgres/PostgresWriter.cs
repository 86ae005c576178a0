using Npgsql;

namespace Sep2.Storage;

/// <summary>
/// Writes both lanes, each on its own connection. The ordered lane commits under the lock of the row in <c>head</c>, which
/// makes one order of all nodes' commits. The telemetry lane takes no lock.
/// </summary>
internal sealed class PostgresWriter(Database database, Feed feed, Key node, Func<string?> fault) : IEngine, IDisposable
{
    private readonly WritingConnection _ordered = new(database);
    private readonly WritingConnection _telemetry = new(database);
    private readonly Dictionary<PageId, PageNames> _knownPageNames = [];

    public T Transact<T>(Func<Transaction, T> work)
    {
        RequireNoFault();
        var token = Random.Shared.NextInt64();
        var (result, done) = _ordered.Transact(connection => Run(connection, work, token));
        if (done.Stored.Count > 0)
        {
            feed.Apply(done.Head.Sequence, token, () => done.Stored.Select(stored => stored.Commit));
        }

        return result;
    }

    public void StoreTelemetry(List<Change> changes)
    {
        RequireNoFault();
        _telemetry.Transact(connection =>
        {
            var rows = new BatchRows();
            rows.Fetch(
                connection,
                changes.ConvertAll(change => new ChangePart([], [], change.Discarded, change.Archived))
            );
            var stored = StoredChange.OfTelemetry(changes, feed.Applied, rows.Archive);
            using var batch = new NpgsqlBatch(connection);
            rows.WriteTo(batch);
            AddTelemetry(batch, stored);
            return batch.ExecuteIfAny();
        });
    }

    public void Dispose()
    {
        _ordered.Dispose();
        _telemetry.Dispose();
    }

    private void RequireNoFault()
    {
        if (fault() is { } cause)
        {
            throw new StoreException(cause);
        }
    }

    private (T Result, Transaction Done) Run<T>(NpgsqlConnection connection, Func<Transaction, T> work, long token)
    {
        using var batch = new NpgsqlBatch(connection);
        var (head, pages) = PostgresPages.LockHead(connection, batch, node, _knownPageNames);
        if (head.Sequence != feed.Applied)
        {
            feed.CatchUpUnderLock(connection);
        }

        var rows = new BatchRows();
        var transaction = new Transaction(head, new Tables(connection, rows, rows.Live(feed.CopyLastWritten()), pages));
        var result = work(transaction);
        rows.WriteTo(batch);
        pages.WriteSwitchedOn();
        if (transaction.Stored.Count > 0)
        {
            AddTelemetry(batch, transaction.Stored);
            batch.Add(
                "insert into feed (first, last, token, content, prepared) values ($1, $2, $3, $4, nullif($5, 0))",
                head.Sequence + 1,
                transaction.Head.Sequence,
                token,
                FeedFormat.Encode(transaction.Stored, head.AuditHash),
                (long)(transaction.Stored[0].Prepared?.Bits ?? 0)
            );
            batch.Add(
                "update head set sequence = $1, audit_hash = $2",
                transaction.Head.Sequence,
                transaction.Head.AuditHash
            );
            Feed.Announce(batch, node);
        }

        batch.ExecuteIfAny();
        return (result, transaction);
    }

    private void AddTelemetry(NpgsqlBatch batch, List<StoredChange> stored)
    {
        PostRows.Insert(batch, stored);
        foreach (var activity in ActivityFormat.Encode(stored, node))
        {
            PostgresActivity.Insert(batch, activity);
        }
    }

    private sealed record Tables(NpgsqlConnection Connection, BatchRows Rows, LiveTables Live, IPageTables Pages)
        : IOrderedTables
    {
        public ArchiveTables Archive => Rows.Archive;

        public void Fetch(IReadOnlyList<ChangePart> parts) => Rows.Fetch(Connection, parts);
    }
}

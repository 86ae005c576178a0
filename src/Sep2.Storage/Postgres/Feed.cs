using System.Data;
using Npgsql;

namespace Sep2.Storage;

/// <summary>How far this node's memory has followed the feed. Its own writer and the follower both bring it batches.</summary>
internal sealed class Feed(Database database, Key node)
{
    public const string Channel = "sep2_feed";

    private const int RowsPerRead = 200;
    private const string SetBack = "has been set back, and lacks changes that this node has seen";

    private readonly Lock _lock = new();
    private readonly TaskCompletionSource<string> _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ForeignPages _foreignPages = new(node);
    private Action<Commit>? _follower;
    private LastWritten _lastWritten = new(0);
    private volatile Place _place = new(0, null);

    /// <summary>Raised for each commit before the follower gets it, also where there is no follower.</summary>
    public event Action<Commit>? Applying;

    public long Applied => _place.Sequence;

    /// <summary>Completes, with the cause, if memory can never follow again.</summary>
    public Task<string> Lost => _lost.Task;

    /// <summary>Wakes the other nodes once the batch has committed.</summary>
    public static void Announce(NpgsqlBatch batch, Key node) =>
        batch.Add("select pg_notify($1, $2)", Channel, node.ToString());

    /// <summary>For a transaction, which may yet fail.</summary>
    public LastWritten CopyLastWritten()
    {
        lock (_lock)
        {
            return _lastWritten.Copy();
        }
    }

    /// <summary>Starts from a snapshot. Without a follower it only finds the place.</summary>
    public void Start(Action<Commit>? follower)
    {
        lock (_lock)
        {
            using var connection = database.Source.OpenConnection();
            using var snapshot = connection.BeginTransaction(IsolationLevel.RepeatableRead);
            var place = connection
                .Rows(
                    row => new Place(row.GetInt64(0), row.IsDBNull(1) ? null : row.GetInt64(1)),
                    "select sequence, token from head left join feed on last = sequence"
                )
                .Single();
            if (follower is not null)
            {
                var rows = PostgresPages
                    .View(connection)
                    .Live(
                        connection.Rows(
                            row => (row.GetString(0), row.Bytes(1)),
                            "select path, json from records order by path"
                        )
                    );
                follower(new(new(place.Sequence, default), [.. rows.ConvertAside(ReadRecord)], []));
            }

            (_follower, _place, _lastWritten) = (follower, place, new(place.Sequence));
        }
    }

    /// <summary>Applies all that was committed before the call.</summary>
    /// <exception cref="StoreException">The feed no longer joins on to memory.</exception>
    public void CatchUp(NpgsqlConnection connection) =>
        _foreignPages.LoadAhead(connection, CatchUpUnderLock(connection));

    /// <summary>The same for the writer, which loads nothing ahead while others wait for its lock.</summary>
    /// <returns>The id of the newest prepared page.</returns>
    public long CatchUpUnderLock(NpgsqlConnection connection)
    {
        var newestPage = 0L;
        for (long? goal = null; !(Applied >= goal); )
        {
            var from = _place;
            (var head, newestPage, var batches) = ReadAfter(connection, from);
            goal ??= head;
            var first = batches.FirstOrDefault()?.First;
            if (head < from.Sequence || first <= from.Sequence)
            {
                throw Lose(SetBack);
            }

            if (head > from.Sequence && first != from.Sequence + 1)
            {
                throw Lose("no longer has the changes that this node has missed (Storage:FeedHours)");
            }

            batches.ForEach(batch => Apply(connection, batch));
        }

        return newestPage;
    }

    /// <summary>Does nothing if the batch is in memory already.</summary>
    public void Apply(long last, long token, Func<IEnumerable<Commit>> commits)
    {
        lock (_lock)
        {
            if (Lost.IsCompleted)
            {
                throw new StoreException(Lost.Result);
            }

            try
            {
                foreach (var commit in last > Applied ? commits() : [])
                {
                    foreach (var write in commit.Writes)
                    {
                        _lastWritten.Note(write.Record);
                    }

                    Applying?.Invoke(commit);
                    _follower?.Invoke(commit);
                }

                _place = last > Applied ? new(last, token) : _place;
            }
            catch (Exception cause)
            {
                throw Lose($"has a change that this node cannot apply: {cause.Message.TrimEnd('.')}");
            }
        }
    }

    private (long Head, long NewestPage, List<Batch> Batches) ReadAfter(NpgsqlConnection connection, Place from)
    {
        using var command = connection.Command(
            $"""
            select sequence, (select coalesce(max(id), 0) from prepared_pages), first, last, token, case when last > $1 then content end, prepared
            from head left join (select * from feed where last >= $1 order by last limit {RowsPerRead}) batches on true
            order by last
            """,
            from.Sequence
        );
        command.CommandTimeout = 5;
        var head = 0L;
        var newestPage = 0L;
        var batches = new List<Batch>();
        using var row = command.ExecuteReader();
        while (row.Read())
        {
            head = row.GetInt64(0);
            newestPage = row.GetInt64(1);
            if (!row.IsDBNull(5))
            {
                batches.Add(
                    new(
                        row.GetInt64(2),
                        row.GetInt64(3),
                        row.GetInt64(4),
                        row.Bytes(5),
                        row.IsDBNull(6) ? null : row.Key(6)
                    )
                );
            }
            else if (!row.IsDBNull(4) && row.GetInt64(4) != from.Token)
            {
                throw Lose(SetBack);
            }
        }

        return (head, newestPage, batches);
    }

    // The lock spans the loading, so that the writer and the follower do not both decode a large change.
    private void Apply(NpgsqlConnection connection, Batch batch)
    {
        lock (_lock)
        {
            var pages =
                batch.Prepared is { } change && batch.Last > Applied ? _foreignPages.Take(connection, change) : null;
            Apply(batch.Last, batch.Token, () =>
                pages is null ? FeedFormat.Decode(batch.Commits) : [FeedFormat.Decode(batch.Commits, pages)]
            );
        }
    }

    private Write ReadRecord((string Path, byte[] Json) row)
    {
        try
        {
            return new(StoreFormat.Decode<LiveRecord>(row.Json), Deleted: false);
        }
        catch (Exception cause)
            when (cause is System.Text.Json.JsonException or FormatException or NotSupportedException)
        {
            throw new StoreException(
                $"{database.Name} is damaged: the record {row.Path} cannot be read. Restore a backup into an empty one."
            );
        }
    }

    private StoreException Lose(string cause)
    {
        _lost.TrySetResult($"{database.Name} {cause}. Start the node again, so that it loads what is there.");
        return new(Lost.Result);
    }

    private sealed record Place(long Sequence, long? Token);

    private sealed record Batch(long First, long Last, long Token, byte[] Commits, Key? Prepared);
}

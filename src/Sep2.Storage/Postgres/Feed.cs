using System.Data;
using Npgsql;

namespace Sep2.Storage;

/// <summary>How far this node's memory has followed the feed. Its own writer and the follower both bring it batches.</summary>
internal sealed class Feed(Database database)
{
    public const string Channel = "sep2_feed";

    private const int RowsPerRead = 200;

    private readonly Lock _lock = new();
    private readonly TaskCompletionSource<string> _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Action<Commit>? _follower;
    private LastWritten _lastWritten = new(0);
    private volatile Place _place = new(0, null);

    public long Applied => _place.Sequence;

    /// <summary>Completes, with the cause, if memory can never follow again.</summary>
    public Task<string> Lost => _lost.Task;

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
            follower?.Invoke(
                new(
                    new(place.Sequence, default),
                    [.. connection.Rows(ReadRecord, "select json, path from records order by path")],
                    [],
                    []
                )
            );
            (_follower, _place, _lastWritten) = (follower, place, new(place.Sequence));
        }
    }

    /// <summary>Applies all that was committed before the call.</summary>
    /// <exception cref="StoreException">The feed no longer joins on to memory.</exception>
    public void CatchUp(NpgsqlConnection connection)
    {
        for (long? goal = null; !(Applied >= goal); )
        {
            var from = _place;
            using var command = connection.Command(
                $"""
                select sequence, first, last, token, case when last > $1 then commits end
                from head left join (select * from feed where last >= $1 order by last limit {RowsPerRead}) batches on true order by last
                """,
                from.Sequence
            );
            command.CommandTimeout = 5;
            var (head, batches, isOurs) = (0L, new List<(long First, Place Place, byte[] Commits)>(), true);
            using (var row = command.ExecuteReader())
            {
                while (row.Read())
                {
                    head = row.GetInt64(0);
                    if (!row.IsDBNull(4))
                    {
                        batches.Add((row.GetInt64(1), new(row.GetInt64(2), row.GetInt64(3)), row.Bytes(4)));
                    }
                    else if (!row.IsDBNull(3))
                    {
                        isOurs = row.GetInt64(3) == from.Token;
                    }
                }
            }

            goal ??= head;
            if (
                !isOurs
                || head < from.Sequence
                || batches.FirstOrDefault().First is > 0 and var first && first <= from.Sequence
            )
            {
                throw Lose("has been set back, and lacks changes that this node has seen");
            }

            if (head > from.Sequence && batches.FirstOrDefault().First != from.Sequence + 1)
            {
                throw Lose("no longer has the changes that this node has missed (Storage:FeedHours)");
            }

            batches.ForEach(batch =>
                Apply(batch.Place.Sequence, batch.Place.Token!.Value, () => FeedFormat.Decode(batch.Commits))
            );
        }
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
                    commit.Writes.ToList().ForEach(write => _lastWritten.Note(write.Record));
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

    private Write ReadRecord(NpgsqlDataReader row)
    {
        try
        {
            return new(StoreFormat.Decode<LiveRecord>(row.Bytes(0)), Deleted: false);
        }
        catch (Exception cause)
            when (cause is System.Text.Json.JsonException or FormatException or NotSupportedException)
        {
            throw new StoreException(
                $"{database.Name} is damaged: the record {row.GetString(1)} cannot be read. Restore a backup into an empty one."
            );
        }
    }

    private StoreException Lose(string cause)
    {
        _lost.TrySetResult($"{database.Name} {cause}. Start the node again, so that it loads what is there.");
        return new(Lost.Result);
    }

    private sealed record Place(long Sequence, long? Token);
}

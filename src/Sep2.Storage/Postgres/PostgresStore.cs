using System.Data.Common;
using Npgsql;

namespace Sep2.Storage;

/// <summary>One node's way to the store that a cluster shares. While the database is away it refuses at once, and afterwards it goes on by itself.</summary>
public sealed class PostgresStore : IFleetStore
{
    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromSeconds(1);

    private readonly Feed _feed;
    private readonly FeedFollower _follower;
    private readonly PostgresWriter _committer;
    private readonly BatchWriter _writer;
    private volatile Task _overdue = Task.CompletedTask;
    private volatile bool _isClosed;

    /// <exception cref="StoreException">The database cannot be reached, or the store is from a newer release.</exception>
    public PostgresStore(string connectionString, TimeProvider clock)
    {
        Database = new(connectionString, Node);
        _feed = new(Database);
        try
        {
            Database.Guarded(() =>
            {
                using var connection = Database.OpenForWriting();
                using (var transaction = connection.BeginTransaction())
                {
                    Migrations.Apply(connection, Database);
                    transaction.Commit();
                }

                PreparePartitions(connection, clock.GetUtcNow());
                _feed.Start(null);
                return true;
            });
        }
        catch
        {
            Database.Dispose();
            throw;
        }

        _follower = new(Database, _feed, Node);
        _committer = new(Database, _feed, Node);
        _writer = new(changes => Fault is { } fault ? throw new StoreException(fault) : _committer.Commit(changes));
    }

    /// <summary>New at each start.</summary>
    public Key Node { get; } = Key.New();

    /// <summary>For Quartz, whose tables stand beside ours.</summary>
    public DbDataSource DataSource => Database.Source;

    /// <inheritdoc cref="Feed.Lost"/>
    public Task<string> Lost => _feed.Lost;

    public string? Fault
    {
        get
        {
            if (_isClosed)
            {
                return "The store is closed.";
            }

            return Lost.IsCompleted ? Lost.Result : _follower.Fault;
        }
    }

    public string? StaleReason =>
        _overdue.IsCompleted ? Fault : $"{Database.Name} has not answered within a second. Try again shortly.";

    internal Database Database { get; }

    /// <inheritdoc cref="FeedFollower.ConfirmAsync"/>
    public Task ConfirmAsync() => _follower.ConfirmAsync();

    public void Follow(Action<Commit> follower) =>
        Database.Guarded(() =>
        {
            _feed.Start(follower);
            return true;
        });

    public Task<bool> TryCommitAsync(Change change) =>
        Fault is { } fault ? Task.FromException<bool>(new StoreException(fault)) : _writer.TryCommitAsync(change);

    public async ValueTask CatchUpAsync()
    {
        var reading = Fault is null ? _follower.ReadSoonAsync() : Task.CompletedTask;
        await reading.WaitAsync(LongestCatchUp).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!reading.IsCompleted)
        {
            _overdue = reading;
        }
    }

    public Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query) =>
        ReadAsync<IReadOnlyList<ArchivedRecord>>(async connection =>
            await connection.ListAsync(ReadArchived, Select("json", query), ValuesOf(query))
        );

    public Task<int> CountArchiveAsync(ArchiveQuery query) =>
        ReadAsync(async connection =>
            (
                await connection.ListAsync(
                    row => row.GetInt32(0),
                    $"select count(*)::integer from ({Select("path", query)}) found",
                    ValuesOf(query)
                )
            )[0]
        );

    public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) =>
        ReadAsync(async connection =>
            (
                await connection.ListAsync(
                    ReadArchived,
                    "select json from archive where path = coalesce((select path from aliases where name = $1), $1)",
                    Storable(pathOrAlias)
                )
            ).FirstOrDefault()
        );

    public Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit) =>
        ReadAsync(connection => ReadingRows.SeriesAsync(connection, device, series, window, limit));

    public Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device) =>
        ReadAsync(connection => ReadingRows.LatestAsync(connection, device));

    public Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel) =>
        UpkeepAsync(connection => new PostgresExpiry(connection, expiry, cancel).Run());

    /// <summary>Makes the coming weeks' partitions, and cuts the feed to its length.</summary>
    public Task KeepUpAsync(DateTimeOffset now, TimeSpan feedLength) =>
        UpkeepAsync(connection =>
        {
            PreparePartitions(connection, now);

            // Measured back from the newest batch, so that an outage of the database uses none of it up.
            using var trim = connection
                .Command(
                    """
                    delete from feed where last < (
                        select last from feed where written >= (select written from feed order by last desc limit 1) - $1 order by last limit 1)
                    """,
                    feedLength
                )
                .Unhurried();
            return trim.ExecuteNonQuery();
        });

    public async ValueTask DisposeAsync()
    {
        if (await _writer.StopAsync())
        {
            _isClosed = true;
            await _follower.DisposeAsync();
            _committer.Dispose();
            Database.Dispose();
        }
    }

    private static void PreparePartitions(NpgsqlConnection connection, DateTimeOffset now) =>
        Partitions.Readings.Prepare(connection, new(now.AddDays(-1), now.AddDays(14)), now);

    private static ArchivedRecord ReadArchived(NpgsqlDataReader row) =>
        StoreFormat.Decode<ArchivedRecord>(row.Bytes(0));

    private static string Select(string column, ArchiveQuery query) =>
        $"select {column} from archive where path > $1 and path < $2 order by path {(query.Descending ? "desc" : "")} offset $3 limit $4";

    private static object[] ValuesOf(ArchiveQuery query) =>
        StoreFormat.BoundsOf(query) is var bounds
            ? [Storable(bounds.After), Storable(bounds.Before), query.Skip, query.Limit]
            : [];

    // A cursor or a URI may hold a NUL, which PostgreSQL's text cannot. No path has either character.
    private static string Storable(string path) => path.Replace('\0', '\u0001');

    private Task<T> ReadAsync<T>(Func<NpgsqlConnection, Task<T>> read) =>
        Fault is { } fault ? Task.FromException<T>(new StoreException(fault)) : Database.RetryingAsync(read);

    private Task<T> UpkeepAsync<T>(Func<NpgsqlConnection, T> work) =>
        Task.Factory.StartNew(
            () =>
                Database.Guarded(() =>
                {
                    using var connection = Database.OpenForWriting();
                    return work(connection);
                }),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}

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
    private readonly Lanes _lanes;
    private readonly Format1Migration _migration = new();
    private readonly PostgresArchive _archive;
    private readonly PostgresReadings _readings;
    private volatile Task _overdue = Task.CompletedTask;
    private volatile bool _isClosed;

    /// <exception cref="StoreException">The database cannot be reached, or the store is from a newer release.</exception>
    public PostgresStore(string connectionString, TimeProvider clock)
    {
        Database = new(connectionString, Node);
        _feed = new(Database, Node);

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
                _migration.Prepare(connection, clock.GetUtcNow());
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
        _committer = new(Database, _feed, Node, () => Fault);
        _lanes = new(_committer, new());
        _feed.Applying += _lanes.Large.Follow;
        var reader = new PostgresReader(Database, () => Fault);
        _archive = new(reader, _lanes.Large);
        _readings = new(reader, _migration);
        Activity = new ActivityLog(new PostgresActivity(reader), this, Node);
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

    public IActivityLog Activity { get; }

    /// <summary>Whether readings of format 1 wait for <see cref="MigrateAsync"/>.</summary>
    public bool IsMigrating => !_migration.IsDone;

    internal Database Database { get; }

    internal LargeChanges Large => _lanes.Large;

    /// <inheritdoc cref="FeedFollower.ConfirmAsync"/>
    public Task ConfirmAsync() => _follower.ConfirmAsync();

    public void Follow(Action<Commit> follower) =>
        Database.Guarded(() =>
        {
            _feed.Start(follower);
            return true;
        });

    public Task<bool> TryCommitAsync(Change change) =>
        Fault is { } fault ? Task.FromException<bool>(new StoreException(fault)) : _lanes.TryCommitAsync(change);

    public async ValueTask CatchUpAsync()
    {
        var reading = Fault is null ? _follower.ReadSoonAsync() : Task.CompletedTask;
        await reading.WaitAsync(LongestCatchUp).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!reading.IsCompleted)
        {
            _overdue = reading;
        }
    }

    public Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query) => _archive.ReadAsync(query);

    public Task<int> CountArchiveAsync(ArchiveQuery query) => _archive.CountAsync(query);

    public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) => _archive.FindAsync(pathOrAlias);

    public Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit) =>
        _readings.SeriesAsync(device, series, window, limit);

    public Task<IReadOnlyList<DeviceReading>> ReadWindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    ) => _readings.WindowAsync(devices, window, isWanted);

    public Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device) => _readings.LatestAsync(device);

    public Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel) =>
        Database.RunApartAsync(connection =>
        {
            _migration.MoveAll(connection, null, cancel);
            return new PostgresExpiry(connection, expiry, cancel).Run();
        });

    /// <summary>Moves the readings of format 1 into runs. It may be stopped at any time, and any number of nodes may run it.</summary>
    /// <param name="progress">Takes the number of readings moved so far, and a rough share of the whole.</param>
    public Task MigrateAsync(Action<long, double> progress, CancellationToken cancel) =>
        Database.RunApartAsync(connection =>
        {
            _migration.MoveAll(connection, progress, cancel);
            return true;
        });

    /// <summary>Packs the posts that have come so far into runs. Every node calls it each hour, and they share the work.</summary>
    public Task FoldAsync(CancellationToken cancel) =>
        Database.RunApartAsync(connection =>
        {
            PostFolder.Run(connection, mustFinish: false, cancel);
            return true;
        });

    /// <summary>Makes the coming weeks' partitions, cuts the feed to its length, and finishes what a node has left undone.</summary>
    public async Task KeepUpAsync(DateTimeOffset now, TimeSpan feedLength)
    {
        await _lanes.Large.MergeAllAsync();

        // Otherwise the first reader after a quiet day would have to number the whole day.
        await Activity.FindEndAsync();
        await Database.RunApartAsync(connection =>
        {
            PreparePartitions(connection, now);

            FeedTrimming.Run(connection, feedLength);
            PostgresPages.DeleteUnused(connection);
            return true;
        });
    }

    public async ValueTask DisposeAsync()
    {
        if (await _lanes.StopAsync())
        {
            _isClosed = true;
            await _follower.DisposeAsync();
            _committer.Dispose();
            Database.Dispose();
        }
    }

    private static void PreparePartitions(NpgsqlConnection connection, DateTimeOffset now) =>
        RunTable.Raw.Partitions.Prepare(connection, new Interval(now.AddDays(-1), now.AddDays(14)), now);
}

namespace Sep2.Fleet;

public interface IFleetStore : IAsyncDisposable
{
    /// <summary>Why the store takes no writes, or null while it does.</summary>
    string? Fault { get; }

    /// <summary>Why memory may lack what other nodes have stored, or null.</summary>
    string? StaleReason { get; }

    IActivityLog Activity { get; }

    /// <summary>Feeds every live record to <paramref name="follower"/> in path order, and then each commit in order.</summary>
    void Follow(Action<Commit> follower);

    /// <summary>
    /// Completes once the change is on disk and has been fed to the follower. False means that a guard or a claim
    /// failed and nothing was written; the follower has then seen the commit that got in the way. A change of the
    /// <see cref="Lane.Telemetry"/> lane is fed to no follower.
    /// </summary>
    /// <exception cref="StoreException">The change may not be on disk.</exception>
    Task<bool> TryCommitAsync(Change change);

    /// <summary>Feeds the follower what other nodes have committed so far. It gives up after a second, and never throws.</summary>
    ValueTask CatchUpAsync();

    Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query);

    Task<int> CountArchiveAsync(ArchiveQuery query);

    Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias);

    /// <summary>The readings that start in the window, oldest first.</summary>
    Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit);

    /// <summary>
    /// The readings of several devices that start in the window, in the order of device, series and time. All of them are
    /// held in memory, so ask for some hundred devices and some hours at a time.
    /// </summary>
    Task<IReadOnlyList<DeviceReading>> ReadWindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    );

    /// <summary>The newest reading of each of the device's series.</summary>
    Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device);

    /// <summary>
    /// Rolls old raw readings up, and deletes old intervals and raw documents. Queries then give the intervals in
    /// the readings' place. An interval that exists stands: readings that came after it was made are dropped.
    /// </summary>
    Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel);
}

/// <summary>The records whose path starts with <paramref name="Folder"/>, which ends in a slash, in path order.</summary>
public sealed record ArchiveQuery(string Folder)
{
    /// <summary>Only paths whose part after the folder sorts after this.</summary>
    public string? After { get; init; }

    /// <summary>Only paths whose part after the folder sorts before this.</summary>
    public string? Before { get; init; }

    public bool Descending { get; init; }

    public int Skip { get; init; }

    public int Limit { get; init; } = int.MaxValue;
}

/// <summary>The store cannot be opened, read or written. The message names the cause and the remedy.</summary>
public sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause);

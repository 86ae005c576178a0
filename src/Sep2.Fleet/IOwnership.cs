namespace Sep2.Fleet;

/// <summary>Work that one node does for all.</summary>
public enum SoleJob
{
    RecordTransitions,
    ForwardAudit,
    CompareSettings,
    WatchAlarms,
    KeepTotals,
    Judge,
    IndexAudit,
    ReviseReservations,
}

/// <summary>The one place that decides which node does what only one may do. An answer holds for this moment alone.</summary>
public interface IOwnership
{
    /// <summary>Raised when an answer may have changed. Handlers neither block nor throw.</summary>
    event Action? Changed;

    /// <summary>The same, where only tunnelled links are concerned.</summary>
    event Action? TunnelsMoved;

    /// <summary>Whether this node keeps the connection, for all devices behind it.</summary>
    /// <param name="place">See <see cref="DeviceLink.Place"/>. A tunnel's belongs to the node that its gateway has dialled.</param>
    bool OwnsLink(string place);

    /// <summary>Whether this node revises the group's shares as time passes. Any node may take a schedule.</summary>
    bool OwnsDispatch(Key group);

    /// <summary>Whether this node posts to a receiver.</summary>
    /// <param name="subscription">The key of a 2030.5 subscription, or of a webhook.</param>
    bool OwnsNotification(Key subscription);

    bool OwnsJob(SoleJob job);

    /// <summary>Makes a place this node's, because its tunnel has come here. It completes once no other node uses the place.</summary>
    /// <returns>False if a newer tunnel has reached another node meanwhile.</returns>
    Task<bool> ClaimTunnelAsync(string place, CancellationToken cancel);
}

/// <summary>A server without a cluster owns everything.</summary>
public sealed class SoleOwnership : IOwnership
{
    public event Action? Changed
    {
        add { }
        remove { }
    }

    public event Action? TunnelsMoved
    {
        add { }
        remove { }
    }

    public bool OwnsLink(string place) => true;

    public bool OwnsDispatch(Key group) => true;

    public bool OwnsNotification(Key subscription) => true;

    public bool OwnsJob(SoleJob job) => true;

    public Task<bool> ClaimTunnelAsync(string place, CancellationToken cancel) => Task.FromResult(true);
}

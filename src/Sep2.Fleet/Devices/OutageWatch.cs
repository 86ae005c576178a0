namespace Sep2.Fleet;

/// <summary>
/// Stores an <see cref="Outage"/> when a device goes offline, and when it comes back. Silence counts only while the
/// server could have heard the device, so that a restart or a failure of the store puts no device offline.
/// </summary>
public sealed class OutageWatch(
    DeviceIndex deviceIndex,
    Presence presence,
    IOwnership ownership,
    IFleetStore store,
    FleetWriter writer,
    TimeProvider clock
)
{
    /// <summary>How often to call <see cref="CheckAsync"/>.</summary>
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private const int DevicesPerCommit = 500;

    // A large fleet is walked less often, so that the watch takes the same share of a core at any size.
    private const int DevicesPerPeriod = 20_000;

    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private (DateTimeOffset Time, long Timestamp) _lastCheck = (clock.GetUtcNow(), clock.GetTimestamp());
    private DateTimeOffset _listeningSince = clock.GetUtcNow();
    private int _skippedChecks;

    public async Task CheckAsync(CancellationToken cancel)
    {
        if (BeginWalk() is not { } listeningSince)
        {
            return;
        }

        var now = clock.GetUtcNow();
        var changed = deviceIndex.All.Where(entry => NewsOf(entry, listeningSince, now) is not null);
        foreach (var entries in changed.Chunk(DevicesPerCommit).TakeWhile(_ => !cancel.IsCancellationRequested))
        {
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var entry in entries.Where(entry => deviceIndex.Find(entry.Key) is not null))
                {
                    if (NewsOf(entry, listeningSince, change.Time) is { } outage)
                    {
                        change.RequireExisting(entry.Device);
                        change.Put(outage);
                    }
                }
            });
        }
    }

    /// <returns>Since when this node has known of every contact, or null if no walk is due.</returns>
    private DateTimeOffset? BeginWalk()
    {
        lock (_lock)
        {
            var (now, timestamp) = (clock.GetUtcNow(), clock.GetTimestamp());
            var clockStep = now - _lastCheck.Time - clock.GetElapsedTime(_lastCheck.Timestamp, timestamp);
            _lastCheck = (now, timestamp);
            var isListening = store is { Fault: null, StaleReason: null } && ownership.OwnsJob(SoleJob.ReportOutages);
            if (!isListening || clockStep.Duration() > ClockTolerance)
            {
                _listeningSince = now;
                return null;
            }

            if (_skippedChecks++ < (deviceIndex.Count - 1) / DevicesPerPeriod)
            {
                return null;
            }

            _skippedChecks = 0;
            return _listeningSince;
        }
    }

    /// <returns>Null if what is stored still holds.</returns>
    private Outage? NewsOf(DeviceEntry entry, DateTimeOffset listeningSince, DateTimeOffset now)
    {
        // The server does not see the traffic of a forwarded connection, so it cannot tell when that stops.
        if (
            entry.LastSeen is not { } lastSeen
            || !entry.Device.Enabled
            || entry.Device.Link.Protocol == LinkProtocol.Forward
        )
        {
            return null;
        }

        var known = entry.Parts<Outage>().FirstOrDefault();
        var wasOffline = known?.Active == true;
        var hasChanged = wasOffline ? presence.IsOnline(entry) : HasGoneOffline(entry, listeningSince, now);
        return hasChanged ? new(entry.Key, !wasOffline, now, lastSeen) { Changed = known?.Changed ?? default } : null;
    }

    private bool HasGoneOffline(DeviceEntry entry, DateTimeOffset listeningSince, DateTimeOffset now)
    {
        if (presence.IsOnline(entry))
        {
            return false;
        }

        // A link that has just come up is heard from before its status is stored.
        var lastContact = Times.Max(entry.LastSeen ?? default, entry.LinkStatus()?.Since ?? default);
        if (now - lastContact < AbsenceTracker.DropOutAfter)
        {
            return false;
        }

        return entry.LastSeen > listeningSince || now - listeningSince > presence.SilenceLimit(entry);
    }
}

namespace Sep2.Fleet;

/// <summary>Which devices are online, and saving when each was last heard from.</summary>
public sealed class Presence(
    DeviceIndex deviceIndex,
    RateIndex rateIndex,
    LatestReadings latest,
    FleetWriter writer,
    INodes nodes,
    TimeProvider clock
)
{
    private const int DevicesPerCommit = 500;
    private const int ContactsPerCommit = 5000;

    private readonly FleetWalk _walk = new(deviceIndex);
    private HashSet<DeviceEntry> _shutOut = [];

    /// <summary>A device is offline once it has been silent for three of its polling or posting periods. One that we drive is online while it is connected.</summary>
    public bool IsOnline(DeviceEntry entry) => clock.GetUtcNow().UtcTicks <= RuleOf(entry).OnlineUntil(entry);

    /// <summary>How long the device may be silent and still count as online. This is also the age at which a reading is stale.</summary>
    public TimeSpan SilenceLimit(DeviceEntry entry) => RuleOf(entry).SilenceLimit;

    /// <summary>These clients and the devices that they manage cannot call, so nobody waits for their silence. One caller at a time.</summary>
    public void ShutOutOnly(IEnumerable<DeviceEntry> clients)
    {
        HashSet<DeviceEntry> all =
        [
            .. clients.SelectMany(client =>
                deviceIndex
                    .ManagedBy(client.Key)
                    .Select(device => deviceIndex.Find(device.Key))
                    .OfType<DeviceEntry>()
                    .Append(client)
            ),
        ];
        _shutOut.SymmetricExceptWith(all);
        foreach (var entry in _shutOut)
        {
            entry.ShutOut(all.Contains(entry) ? clock.GetUtcNow() : null);
            latest.Changes.Count(entry.Key);
        }

        _shutOut = all;
    }

    public Task SaveAsync() => SaveAsync(_ => TimeSpan.Zero, tellsOfFetches: true);

    /// <summary>For a server that is alone. Its next revision of a series, or its next start, knows what was fetched.</summary>
    public Task SaveContactsAsync() => SaveAsync(_ => TimeSpan.Zero, tellsOfFetches: false);

    /// <summary>Saves no more than other nodes need to tell who is online: what they know is at most two periods old.</summary>
    /// <remarks>A node that joins takes every revision that it finds for fetched.</remarks>
    public Task ShareAsync() =>
        SaveAsync(
            entry => entry.Device.Link.IsDriven() ? TimeSpan.FromMinutes(1) : SilenceLimit(entry) / 4,
            tellsOfFetches: !nodes.IsAlone
        );

    /// <summary>The same for a caller that comes every few seconds. A large fleet is passed over in most calls.</summary>
    public Task ShareInTurnAsync() => _walk.TakeTurn() ? ShareAsync() : Task.CompletedTask;

    private static IEnumerable<SeriesFetch> FetchesOf(DeviceEntry entry) =>
        entry.Series.SelectMany(series =>
            series.FetchMark!.FetchedRevisions().Select(revision => new SeriesFetch(series.Group?.Key, revision))
        );

    private static Sighting SightingOf(DeviceEntry entry)
    {
        ImmutableArray<SeriesFetch> fetches = [.. FetchesOf(entry)];
        return new(entry.Key, entry.LastSeen!.Value, entry.Milestones)
        {
            Fetches = fetches.IsEmpty ? entry.Sighting?.Fetches : fetches,
        };
    }

    private static bool HasDoneMore(DeviceEntry entry, bool countsFetches)
    {
        var saved = entry.Sighting;
        return entry.Milestones != (saved?.Milestones ?? Milestones.None)
            || (countsFetches && entry.Series.Count > 0 && FetchesOf(entry).Except(saved?.Fetches ?? []).Any());
    }

    private ContactRule RuleOf(DeviceEntry entry) =>
        Member.Kept(entry, rateIndex)?.Contact ?? ContactRule.Of(entry, rateIndex);

    // Only what a device has newly done goes through the ordered lane. The time of a contact is telemetry.
    private async Task SaveAsync(Func<DeviceEntry, TimeSpan> slack, bool tellsOfFetches)
    {
        var (sighted, contacts) = (new List<DeviceEntry>(), new List<DeviceSeen>());
        foreach (var entry in deviceIndex.All)
        {
            if (entry.LastSeen is not { } seen)
            {
                continue;
            }

            if (HasDoneMore(entry, tellsOfFetches))
            {
                sighted.Add(entry);
            }
            else if (seen > entry.StoredContact && seen - entry.StoredContact >= slack(entry))
            {
                contacts.Add(new(entry.Key, seen));
            }
        }

        foreach (var some in contacts.Chunk(ContactsPerCommit))
        {
            await writer.CommitAsync(AuditTrail.Server, change => Array.ForEach(some, change.AddSeen));
            Array.ForEach(some, seen => deviceIndex.Find(seen.Device)?.TakeStoredContact(seen.Time));
        }

        foreach (var entries in sighted.Chunk(DevicesPerCommit))
        {
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var entry in entries.Where(entry => deviceIndex.Find(entry.Key) is not null))
                {
                    change.RequireExisting(entry.Device);
                    change.Overwrite(SightingOf(entry));
                }
            });
        }
    }
}

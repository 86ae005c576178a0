namespace Sep2.Fleet;

/// <summary>Which devices are online, and saving when each was last heard from.</summary>
public sealed class Presence(DeviceIndex deviceIndex, RateIndex rateIndex, FleetWriter writer, TimeProvider clock)
{
    private const int DevicesPerCommit = 500;

    /// <summary>A device is offline once it has been silent for three of its polling or posting periods. One that we drive is online while it is connected.</summary>
    public bool IsOnline(DeviceEntry entry) =>
        entry.Device.Link.IsDriven()
            ? entry.LinkStatus() is { Connected: true }
            : clock.GetUtcNow() - entry.LastSeen <= SilenceLimit(entry);

    /// <summary>How long the device may be silent and still count as online. This is also the age at which a reading is stale.</summary>
    public TimeSpan SilenceLimit(DeviceEntry entry)
    {
        if (entry.Device.Link.IsDriven())
        {
            // A value that does not change is stored again once a minute at most.
            return TimeSpan.FromSeconds(3 * Math.Max(60, entry.Device.Link.PollPeriod().TotalSeconds));
        }

        var rates = rateIndex.Of(entry);
        var period = Math.Max(rates.PollSeconds(PolledResource.DerProgramList), rates.PostSeconds() ?? 0);
        return TimeSpan.FromSeconds(3L * period);
    }

    public Task SaveAsync() => SaveAsync(_ => TimeSpan.Zero);

    /// <summary>Saves no more than other nodes need to tell who is online: what they know is at most two periods old.</summary>
    public Task ShareAsync() =>
        SaveAsync(entry => entry.Device.Link.IsDriven() ? TimeSpan.FromMinutes(1) : SilenceLimit(entry) / 4);

    private static IEnumerable<SeriesFetch> FetchesOf(DeviceEntry entry) =>
        entry.Series.SelectMany(series =>
            series.FetchMark!.FetchedRevisions().Select(revision => new SeriesFetch(series.Group?.Key, revision))
        );

    private static Sighting SightingOf(DeviceEntry entry)
    {
        ImmutableArray<SeriesFetch> fetches = [.. FetchesOf(entry)];
        return new(entry.Key, entry.LastSeen!.Value, entry.Milestones)
        {
            Fetches = fetches.IsEmpty ? entry.Parts<Sighting>().FirstOrDefault()?.Fetches : fetches,
        };
    }

    private async Task SaveAsync(Func<DeviceEntry, TimeSpan> slack)
    {
        var unsaved = deviceIndex
            .After(null)
            .Where(entry =>
                entry.LastSeen is { } seen
                && (
                    entry.Parts<Sighting>().FirstOrDefault() is not { } saved
                    || saved.Milestones != entry.Milestones
                    || FetchesOf(entry).Except(saved.Fetches ?? []).Any()
                    || (saved.Time != seen && (seen - saved.Time).Duration() >= slack(entry))
                )
            );
        foreach (var entries in unsaved.Chunk(DevicesPerCommit))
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

namespace Sep2.Fleet;

/// <summary>Takes the ended prices of tariffs that nobody revises out of memory, and deletes history when its time is up.</summary>
public sealed class PriceRetention(TariffIndex tariffIndex, FleetWriter writer, IFleetStore store) : IRetentionRule
{
    private const int PerCommit = 200;

    /// <returns>How many tariffs had prices leave memory.</returns>
    public async Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        var time = before.ToUnixTimeSeconds();
        var overdue = tariffIndex.All.Where(tariff => tariff.Components.Any(component => HasEndedBy(component, time)));
        foreach (var some in overdue.Chunk(PerCommit))
        {
            cancel.ThrowIfCancellationRequested();
            count += await writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var tariff in some.Select(seen => tariffIndex.Find(seen.Id)).OfType<Tariff>())
                {
                    change.Put(WithoutEnded(change, tariff));
                }

                return change.Writes.Count;
            });
        }

        return count;
    }

    /// <returns>How many rows of history went.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var time = before.ToUnixTimeSeconds();
        var count = 0L;
        await foreach (
            var first in store.FirstOfEachFolderAsync<PriceHistory>(PriceHistory.Folder).Where(row => row.End < time)
        )
        {
            var ended = new ArchiveQuery(PriceHistory.FolderOf(first.Tariff, first.Component))
            {
                Before = SeriesHistory.PositionOf(time),
            };
            count += await writer.DiscardAllAsync(store, ended, cancel);
        }

        return count;
    }

    private static bool HasEndedBy(PriceComponent component, long time) =>
        PriceFormat.Unpack(component.Applied).Exists(interval => interval.End < time)
        || component.StandingWithin(0, time).Any(interval => interval.End < time);

    private static Tariff WithoutEnded(Change change, Tariff tariff)
    {
        var issue = new PriceIssue(change.Time.ToUnixTimeSeconds(), tariff.CreationTime);
        return tariff with
        {
            Components =
            [
                .. tariff.Components.Select(
                    (component, position) =>
                        new PriceReviser(component, issue).Finish(change, tariff.Key, position, archivesAll: true)
                ),
            ],
        };
    }
}

namespace Sep2.Fleet;

/// <summary>Stored sums expire with the last of the readings that they were made from.</summary>
public sealed class HistoryRetention(RetentionPolicy policy, IFleetStore store, FleetWriter writer) : IRetentionRule
{
    private const int Page = 100;

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    /// <returns>Always 0, since the count is that of orders.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var readingsBefore = (before + policy.Evidence - policy.Intervals).Floor(TimeSpan.FromDays(1));
        var firstKept = HistoryGrid.NameOf(HistoryGrid.PeriodOf(readingsBefore.UtcTicks));
        foreach (var folder in new[] { BlockSums.Folder, LateDevices.Folder })
        {
            while (await store.ReadArchiveAsync(new(folder) { Before = firstKept, Limit = Page }) is [_, ..] page)
            {
                cancel.ThrowIfCancellationRequested();
                await writer.CommitAsync(AuditTrail.Server, change => page.ToList().ForEach(change.Discard));
            }
        }

        return 0;
    }
}

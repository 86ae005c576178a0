namespace Sep2.Fleet;

/// <summary>Deletes the reports on events that ended long ago.</summary>
public sealed class EventReportRetention(IFleetStore store, FleetWriter writer) : IRetentionRule
{
    private const int PerCommit = 1000;

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var expired = new ArchiveQuery(EventReport.Folder) { Before = $"{before.UtcTicks:x16}", Limit = PerCommit };
        var count = 0L;
        while (await store.ReadArchiveAsync(expired) is [_, ..] page)
        {
            cancel.ThrowIfCancellationRequested();
            await writer.CommitAsync(AuditTrail.Server, change => page.ToList().ForEach(change.Discard));
            count += page.Count;
        }

        return count;
    }
}

namespace Sep2.Fleet;

/// <summary>Deletes the index of the audit entries that an earlier run has deleted.</summary>
public sealed class AuditIndexRetention(IFleetStore store, FleetWriter writer) : IRetentionRule
{
    private const int BatchesPerRead = 20;

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    /// <returns>Always 0, since the count is that of orders.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var expiredTo = (await store.FindArchivedAsync(AuditAnchor.Place) as AuditAnchor)?.Position;
        var expired = store
            .ReadAllAsync<AuditIndexBatch>(new(AuditIndexBatch.Folder), BatchesPerRead)
            .TakeWhile(batch => string.CompareOrdinal(batch.Position, expiredTo) <= 0);
        await foreach (var batch in expired)
        {
            cancel.ThrowIfCancellationRequested();
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                change.Discard(batch);
                foreach (var (term, last) in batch.Pages)
                {
                    change.Discard(new AuditIndexPage(term, [last]));
                }
            });
        }

        return 0;
    }
}

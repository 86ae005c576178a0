namespace Sep2.Admin;

/// <summary>The signatures of the audit trail expire with its entries.</summary>
internal sealed class SignatureRetention(IFleetStore store, FleetWriter writer) : IRetentionRule
{
    private const int Page = 200;

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    /// <returns>Always 0, since the count is that of orders.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var expired = new ArchiveQuery(AuditSignature.Folder)
        {
            Before = $"{before.UtcDateTime.Date.Ticks:x16}",
            Limit = Page,
        };
        while (await store.ReadArchiveAsync(expired) is [_, ..] page)
        {
            cancel.ThrowIfCancellationRequested();
            await writer.CommitAsync(AuditTrail.Server, change => page.ToList().ForEach(change.Discard));
        }

        return 0;
    }
}

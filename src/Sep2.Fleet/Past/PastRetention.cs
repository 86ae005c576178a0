namespace Sep2.Fleet;

/// <summary>The former values of devices and groups expire with the evidence that they are for.</summary>
public sealed class PastRetention(IFleetStore store, FleetWriter writer) : IRetentionRule
{
    private const int Page = 200;

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    /// <returns>Always 0, since the count is that of orders.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var query = new ArchiveQuery(PastValue.Folder) { Limit = Page };
        while (await store.ReadArchiveAsync(query) is [.., PastValue last] page)
        {
            cancel.ThrowIfCancellationRequested();
            var expired = page.Cast<PastValue>().Where(value => value.Until.Time < before).ToList();
            await writer.CommitAsync(AuditTrail.Server, change => expired.ForEach(change.Discard));

            // The values of one property sort by their age, and a tilde sorts after all of them.
            var read = last.Until.Time < before ? last.Path() : $"{PastValue.FolderOf(last.Owner, last.Property)}~";
            query = query with { After = read[PastValue.Folder.Length..] };
        }

        return 0;
    }
}

namespace Sep2.Csip;

/// <summary>Stores what a client says about its equipment.</summary>
internal sealed class ClientParts(FleetWriter writer)
{
    /// <param name="body">Null for a deletion.</param>
    /// <param name="decide">It may run several times.</param>
    public Task<T> CommitAsync<T>(Place at, Body? body, Func<Change, DeviceEntry, T> decide)
    {
        var entry = at.Device!;
        entry.MarkSeen(at.Call.Now);
        return writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            var device = entry.Device;
            change.RequireExisting(device.Vacancy is null ? device : throw Refused.NotFound());
            entry.Note(change, body?.Document.Deviations ?? []);
            return decide(change, entry);
        });
    }

    /// <summary>Stores a part in the place of whichever has its slot.</summary>
    public Task<Outcome> ReplaceAsync(Place at, Body body, ClientPart part) => CommitAsync(at, body, (change, _) =>
        {
            change.Overwrite(part);
            return Outcome.Done;
        });

    /// <summary>Deleting what has gone already is harmless.</summary>
    public Task DeleteAsync<TPart>(Place at, Func<TPart, bool> isMeant)
        where TPart : ClientPart => CommitAsync(at, null, (change, entry) =>
        {
            entry.Parts<TPart>().Where(isMeant).ToList().ForEach(change.Delete);
            return Outcome.Done;
        });
}

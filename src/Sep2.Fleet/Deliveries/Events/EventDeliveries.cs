namespace Sep2.Fleet;

/// <summary>What became of an event that is no DER control on a device.</summary>
public sealed class EventDeliveries(IFleetStore store)
{
    /// <summary>All that the device has said about the event, oldest first.</summary>
    public async Task<List<EventReport>> ReportsAsync(EventIdentity named, Key device) =>
        [.. (await store.ReadArchiveAsync(new(EventReport.FolderOf(named, device)))).Cast<EventReport>()];

    /// <param name="published">Since when a device that has said nothing is pending.</param>
    public async Task<Delivery> OfAsync(EventIdentity named, Key device, Id<Device> id, DateTimeOffset published) =>
        SumUp(await ReportsAsync(named, device), id, published);

    internal static Delivery SumUp(List<EventReport> reports, Id<Device> id, DateTimeOffset published)
    {
        // Opting in takes back each opt-out before it.
        var optedIn = reports.FindLast(report => report.Code == EventReport.OptedInCode)?.Time;
        var standing = reports.Where(report => !(report.Code == EventReport.OptedOutCode && report.Time <= optedIn));
        return standing.MaxBy(report => DeliveryRecord.WeightOf(report.State, report.Time)) is { } deciding
            ? new(id, deciding.State, deciding.Time) { Code = deciding.Code, Reason = deciding.Reason }
            : new(id, DeliveryState.Pending, published);
    }
}

namespace Sep2.Csip;

/// <summary>One answer to a request, in its device's list.</summary>
internal sealed record GrantEvent(Reservation Reservation, FlowGrant Grant, byte[] Mrid)
    : PublishedEvent(Mrid, Grant.Terms.Interval, Grant.CreationTime, Grant.Issued)
{
    public override string Name => $"{Reservation.Key}-{Grant.Number}";

    // A denial has no duration, and stands for as long as it is listed.
    protected override DateTimeOffset LatestEnd => Grant.IsDenial() ? ListedUntil : Interval.End;
}

/// <summary>A device's FlowReservationResponses. A revision cancels one, and adds a newer one with the same subject.</summary>
internal sealed class FlowGrants(ReservationIndex index, Mrids mrids) : IItems<DeviceEntry, GrantEvent>
{
    private static readonly byte[] DeviceResponses = [0x03];

    public EventList<GrantEvent> Of(Place at) =>
        new(
            index
                .Of(at.Device!.Key, at.Call.Now - EventListing.CompletedListed)
                .SelectMany(reservation =>
                    reservation.Grants.Select(grant => Publish(reservation, grant, at.Call.Edition))
                ),
            at.Call.Now
        );

    public ValueTask<Slice<GrantEvent>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(Of(list), published => published.Interval.Start.ToUnixTimeSeconds()));

    public ValueTask<GrantEvent?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Of(list).FirstOrDefault(published => name.Span.SequenceEqual(published.Name)));

    public string NameOf(GrantEvent item) => item.Name;

    public ValueTask<Resource> ShowAsync(Place<GrantEvent> at)
    {
        var wire = new FlowReservationResponse
        {
            ResponseRequired = DeviceResponses,
            Subject = Convert.FromHexString(at.Subject.Reservation.Request.Mrid),
            EnergyAvailable = FlowWire.EnergyOf(at.Subject.Grant.Terms),
            PowerAvailable = FlowWire.PowerOf(at.Subject.Grant.Terms),
        };
        return new(EventWire.Complete(wire, at.Subject, at.Call.Now, at.Call.Edition));
    }

    private GrantEvent Publish(Reservation reservation, FlowGrant grant, Edition edition) =>
        new(reservation, grant, mrids.Of(ReservationFunctionSet.MridKind, reservation.Key, grant.Number))
        {
            ListedUntil = grant.IsDenial()
                ? reservation.End()
                : EventListing.ListedUntil(grant.Terms.Interval.End, edition),
            CancelledAt = grant.Cancelled,
        };
}

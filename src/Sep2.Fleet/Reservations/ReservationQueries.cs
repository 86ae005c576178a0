namespace Sep2.Fleet;

/// <summary>Reservations, whether they are still in memory or only on disk.</summary>
public sealed class ReservationQueries(ReservationIndex index, EventDeliveries deliveries, IFleetStore store)
{
    public static Key KeyOf(string id) => Key.TryParse(id, out var key) ? key : throw NotFound(id);

    public async Task<Reservation> FindAsync(string id) =>
        index.Find(KeyOf(id))
        ?? await PastEvent.FindAsync<Reservation>(store, Reservation.Kind, id)
        ?? throw NotFound(id);

    /// <summary>What the device has said about one of the answers.</summary>
    public Task<Delivery> DeliveryOfAsync(Reservation reservation, FlowGrant grant) =>
        deliveries.OfAsync(
            reservation.IdentityOf(grant.Number),
            reservation.Device.Key,
            reservation.Device.Id,
            grant.Issued
        );

    /// <summary>The most that the grants within a group hold at any one time from now on, as a magnitude.</summary>
    public double PeakW(Key group, PowerFlow flow, DateTimeOffset now) =>
        new GrantedPower(index, now).Of(group, flow, Interval.Always.From(now)).Max(step => step.W);

    private static FleetException NotFound(string id) =>
        FleetException.NotFound("reservation", id[..Math.Min(id.Length, Id.MaxLength)]);
}

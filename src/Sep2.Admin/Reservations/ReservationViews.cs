namespace Sep2.Admin;

/// <summary>A device's request for energy in a window. Positive flows out towards the grid, so charging is negative.</summary>
/// <param name="Grant">The newest answer. Absent while there is none.</param>
internal sealed record ReservationView(
    string Id,
    Id<Device> Device,
    ReservationStatus Status,
    FlowRequestView Request,
    GrantView? Grant,
    DateTimeOffset Created,
    DateTimeOffset? Withdrawn
)
{
    /// <summary>Only where one reservation is shown: the answers before the newest, oldest first.</summary>
    public IReadOnlyList<GrantView>? EarlierGrants { get; init; }

    public static ReservationView Of(Reservation reservation, DateTimeOffset now)
    {
        var (request, terms) = (reservation.Request, reservation.Request.Terms);
        return new(
            reservation.Key.ToString(),
            reservation.Device.Id,
            reservation.StatusAt(now),
            new(
                terms.Interval.Start,
                terms.Interval.End,
                terms.EnergyWh,
                terms.PowerW,
                request.DurationSeconds,
                request.Description,
                request.Mrid
            ),
            reservation.Answer() is { } answer ? GrantView.Of(answer) : null,
            reservation.Created.Time,
            reservation.Withdrawn
        );
    }

    /// <summary>The reservation with all its answers, and what the device has said about each.</summary>
    public static async Task<ReservationView> WholeAsync(
        Reservation reservation,
        ReservationQueries queries,
        DateTimeOffset now
    )
    {
        var grants = new List<GrantView>();
        foreach (var grant in reservation.Grants)
        {
            grants.Add(
                GrantView.Of(grant) with
                {
                    Delivery = (await queries.DeliveryOfAsync(reservation, grant)).State,
                }
            );
        }

        return Of(reservation, now) with
        {
            Grant = grants.LastOrDefault(),
            EarlierGrants = grants.Count > 1 ? grants[..^1] : null,
        };
    }
}

/// <param name="MinimumSeconds">The least time that the transfer takes, with its ramps and any conditioning.</param>
/// <param name="Mrid">The device's own name for the request.</param>
internal sealed record FlowRequestView(
    DateTimeOffset Start,
    DateTimeOffset End,
    double EnergyWh,
    double PowerW,
    int? MinimumSeconds,
    string? Description,
    string Mrid
);

/// <summary>One answer to a request. A denial has no energy, no power and no duration.</summary>
/// <param name="Number">Counted from 1 for each request.</param>
/// <param name="Reason">Why it is not all that was asked for.</param>
internal sealed record GrantView(
    long Number,
    DateTimeOffset Start,
    DateTimeOffset End,
    double EnergyWh,
    double PowerW,
    string? Reason,
    string DecidedBy,
    DateTimeOffset Issued,
    DateTimeOffset? Cancelled
)
{
    /// <summary>Only where one reservation is shown: what the device has said about this answer.</summary>
    public DeliveryState? Delivery { get; init; }

    public static GrantView Of(FlowGrant grant) =>
        new(
            grant.Number,
            grant.Terms.Interval.Start,
            grant.Terms.Interval.End,
            grant.Terms.EnergyWh,
            grant.Terms.PowerW,
            grant.Reason,
            grant.DecidedBy,
            grant.Issued,
            grant.Cancelled
        );
}

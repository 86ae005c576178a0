using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>A battery that, like a parked vehicle, reserves the energy to fill up wherever the server takes reservations.</summary>
internal static class SimulatedReservations
{
    private const double AsksBelowPct = 80;
    private const double WantedPct = 90;
    private const double ShareOfRating = 0.5;

    private static readonly TimeSpan Window = TimeSpan.FromHours(6);

    public static ReservationFollower Of(FollowerContext context, Plant plant) =>
        new(
            context,
            now => NeedOf(plant, now),
            grantedW => plant.Wish(context.Clock.Now, wishes => wishes with { ReservedW = grantedW })
        );

    private static FlowTerms? NeedOf(Plant plant, DateTimeOffset now) =>
        plant.Read(now).StateOfChargePct is { } chargePct and < AsksBelowPct
            ? new(
                new(now, now + Window),
                -ShareOfRating * plant.Ratings.MaxChargeW!.Value,
                -Math.Round((WantedPct - chargePct) / 100 * plant.Ratings.MaxWh!.Value)
            )
            : null;
}

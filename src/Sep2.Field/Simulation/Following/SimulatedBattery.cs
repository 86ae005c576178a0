using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>A battery that reserves the energy to fill up wherever the server takes reservations.</summary>
internal sealed class SimulatedBattery(Plant plant, ServerClock clock) : IReservingStore
{
    private const double WantedPct = 90;
    private const double ShareOfRating = 0.5;

    public FlowTerms? NeedAt(DateTimeOffset now) =>
        ChargingNeed.Of(
            now,
            WantedPct,
            plant.Read(now).StateOfChargePct,
            plant.Ratings.MaxWh,
            ShareOfRating * plant.Ratings.MaxChargeW
        );

    public void Follow(double? grantedW) => plant.Wish(clock.Now, wishes => wishes with { ReservedW = grantedW });
}

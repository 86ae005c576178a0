namespace Sep2.Field;

internal static class SimulatedFollowers
{
    /// <summary>The function sets besides DER that a simulated 2030.5 device follows.</summary>
    /// <param name="optsOut">Whether its customer stays out of every load control.</param>
    public static IEnumerable<IFollower> Of(FollowerContext context, Plant plant, bool optsOut)
    {
        yield return PriceTrading.FollowerFor(context, plant);
        yield return new FileFollower(context, plant.Nameplate.Model!, folder: null);
        var load = plant.Kind == PlantKind.HeatPump ? new SimulatedLoad(plant, optsOut, context.Clock) : null;
        yield return new LoadControlFollower(context, load);
        yield return new MessageFollower(context) { Acknowledges = true };
        yield return new CurrentControlsFollower(context);
        yield return new SimulatedDetails(context, plant);
        if (plant.Kind == PlantKind.Battery)
        {
            yield return new ReservationFollower(context, new SimulatedBattery(plant, context.Clock));
        }
    }
}

namespace Sep2.Field;

internal static class SimulatedFollowers
{
    /// <summary>The function sets besides DER that a simulated 2030.5 device follows.</summary>
    public static IEnumerable<IFollower> Of(FollowerContext context, Plant plant)
    {
        yield return PriceTrading.FollowerFor(context, plant);
        yield return new FileFollower(context, plant.Nameplate.Model!, folder: null);
    }
}

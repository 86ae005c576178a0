namespace Sep2.Field;

/// <summary>What a simulated battery does about prices, when nothing else asks anything of it.</summary>
internal static class PriceTrading
{
    public static PriceFollower FollowerFor(FollowerContext context, Plant plant) =>
        new(context)
        {
            Stepped = (now, prices, range) =>
                plant.Wish(now, wishes => wishes with { PricedW = plant.Ratings.MaxW * ShareOf(prices.Import, range) }),
        };

    /// <summary>It charges in the lowest quarter of the coming day's range of prices, and discharges in the highest.</summary>
    /// <returns>The share of its rating that flows out towards the grid.</returns>
    private static double? ShareOf(decimal? price, ImportPriceRange? range)
    {
        if (price < 0)
        {
            return -1;
        }

        if (price is null || range is null || range.Highest == range.Lowest)
        {
            return null;
        }

        return ((price - range.Lowest) / (range.Highest - range.Lowest)) switch
        {
            <= 0.25m => -1,
            >= 0.75m => 1,
            _ => null,
        };
    }
}

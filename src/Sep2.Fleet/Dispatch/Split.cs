namespace Sep2.Fleet;

/// <summary>What one member can take, in whole watts. Both bounds are magnitudes.</summary>
/// <param name="Merit">Lower is loaded first. Members of equal merit share pro rata by weight.</param>
internal readonly record struct Room(long InjectW, long AbsorbW, long Weight, int Merit);

internal static class Split
{
    /// <summary>Shares that have the total's sign and stay within each room. They add up to the total unless every room is full.</summary>
    public static long[] Of(long total, IReadOnlyList<Room> rooms)
    {
        var (shares, rest) = (new long[rooms.Count], Math.Abs(total));
        long Cap(int member) => total < 0 ? rooms[member].AbsorbW : rooms[member].InjectW;
        long Weight(int member) => Math.Max(1, rooms[member].Weight);

        foreach (
            var tier in Enumerable
                .Range(0, rooms.Count)
                .Where(member => Cap(member) > 0)
                .GroupBy(member => rooms[member].Merit)
                .OrderBy(tier => tier.Key)
        )
        {
            // Those that fill up first go first, so what they cannot take passes to the others. So does each rounding.
            var weights = tier.Aggregate(Int128.Zero, (sum, member) => sum + Weight(member));
            foreach (var member in tier.OrderBy(member => (decimal)Cap(member) / Weight(member)))
            {
                var share = (long)Int128.Min(Cap(member), (((Int128)rest * Weight(member)) + weights - 1) / weights);
                (shares[member], rest, weights) = (share * Math.Sign(total), rest - share, weights - Weight(member));
            }
        }

        return shares;
    }
}

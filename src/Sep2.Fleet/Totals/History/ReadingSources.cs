namespace Sep2.Fleet;

/// <summary>Which of a device's series count in a history. Each number is a <see cref="SeriesSamples.Rank"/>.</summary>
/// <param name="EarliestTicks">The device has no reading before this.</param>
/// <param name="LongestHours">How long its readings last, from 1 to 24.</param>
internal readonly record struct ReadingSources(
    long EarliestTicks,
    byte LongestHours,
    byte W,
    byte Var,
    byte Soc,
    byte StoredWh
)
{
    public static ReadingSources Of(SeriesSamples[] all, long earliestTicks)
    {
        byte RankOf(Quantity quantity)
        {
            int? best = null;
            foreach (var held in all)
            {
                if (held.Series.Quantity == quantity && !(best <= held.Rank))
                {
                    best = held.Rank;
                }
            }

            return (byte)(best ?? 0);
        }

        var longestTicks = 0L;
        foreach (var held in all)
        {
            longestTicks = Math.Max(longestTicks, held.Last?.DurationTicks ?? 0);
        }

        return new(
            earliestTicks,
            (byte)Math.Clamp((longestTicks + TimeSpan.TicksPerHour - 1) / TimeSpan.TicksPerHour, 1, 24),
            RankOf(Quantity.W),
            RankOf(Quantity.Var),
            RankOf(Quantity.Soc),
            RankOf(Quantity.StoredWh)
        );
    }
}

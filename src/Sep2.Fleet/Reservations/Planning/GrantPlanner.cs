namespace Sep2.Fleet;

/// <summary>Finds the best grant under a headroom. A grant is one power for one interval, since 2030.5 can say no more.</summary>
internal static class GrantPlanner
{
    /// <summary>The grant that gives the most of the energy, and of those the one that is done first. All are magnitudes.</summary>
    /// <param name="leastSeconds">The grant lasts at least this long where there is room, even if the energy needs less.</param>
    /// <returns>Null if there is no room for a watt-hour.</returns>
    public static FlowTerms? Best(List<PowerStep> headroom, double energyWh, int leastSeconds) =>
        Blocks(headroom)
            .Where(block => block.W > 0)
            .Select(block => Fill(block, energyWh, leastSeconds))
            .Where(terms => terms.EnergyWh >= 1)
            .OrderByDescending(terms => terms.EnergyWh)
            .ThenBy(terms => terms.Interval.End)
            .ThenBy(terms => terms.PowerW)
            .FirstOrDefault();

    /// <summary>For each step, the longest interval around it in which the headroom is at least as high.</summary>
    private static IEnumerable<PowerStep> Blocks(List<PowerStep> headroom)
    {
        var open = new Stack<(DateTimeOffset Start, long W)>();
        var end = headroom[^1].Interval.End;
        foreach (var step in headroom.Append(new(new(end, end), -1)))
        {
            var start = step.Interval.Start;
            while (open.TryPeek(out var higher) && higher.W >= step.W)
            {
                open.Pop();
                yield return new(new(higher.Start, step.Interval.Start), higher.W);
                start = higher.Start;
            }

            open.Push((start, step.W));
        }
    }

    private static FlowTerms Fill(PowerStep block, double energyWh, int leastSeconds)
    {
        var neededSeconds = Math.Max(leastSeconds, Math.Ceiling(energyWh * 3600 / block.W));
        var seconds = Math.Min(neededSeconds, block.Interval.Duration.TotalSeconds);
        var start = block.Interval.Start;
        return new(
            new(start, start.AddSeconds(seconds)),
            block.W,
            Math.Floor(Math.Min(energyWh, block.W * seconds / 3600))
        );
    }
}

namespace Sep2.Fleet;

/// <summary>The energy that targets ask for, which batteries are spread over.</summary>
internal static class EnergyDemand
{
    /// <summary>For each target, the watt-hours from its start until the direction turns or the targets pause.</summary>
    /// <returns>Magnitudes, in the order of the targets.</returns>
    public static double[] AheadOf(IReadOnlyList<Target> targets)
    {
        var demandsWh = new double[targets.Count];
        var aheadWh = 0.0;
        for (var index = targets.Count - 1; index >= 0; index--)
        {
            var (_, interval, value) = targets[index];
            var energyWh = (double)value * interval.Duration.TotalHours;
            var pauses = index + 1 < targets.Count && targets[index + 1].Interval.Start > interval.End;
            var turns = energyWh * aheadWh < 0;
            aheadWh = pauses || turns ? energyWh : aheadWh + energyWh;
            demandsWh[index] = Math.Abs(aheadWh);
        }

        return demandsWh;
    }
}

namespace Sep2.Fleet;

/// <summary>How a lawful minimum follows from the appliances behind one device, by Annex 1 of the ruling BK6-22-300.</summary>
/// <param name="Counted">The appliances that the ruling covers. All heat pumps are one, and so is all cooling.</param>
/// <param name="BaseW">What the first appliance keeps.</param>
/// <param name="SimultaneityFactor">The share of 4.2 kW that each further appliance adds. It is null for one alone.</param>
public sealed record MinimumCalculation(
    IReadOnlyList<Appliance> Counted,
    double BaseW,
    double? SimultaneityFactor,
    double MinimumW
)
{
    /// <summary>What one appliance keeps. The ruling covers only those that draw more.</summary>
    public const int ThresholdW = 4200;

    private const int MaxAppliances = 100;
    private const int LargeW = 11_000;
    private const decimal ShareOfLarge = 0.4m;

    /// <returns>Null if the ruling covers none of the appliances.</returns>
    /// <exception cref="FleetException">The list is too long, or an appliance is wrong.</exception>
    public static MinimumCalculation? Of(IReadOnlyList<Appliance> appliances)
    {
        Validate(appliances);
        var counted = appliances
            .GroupBy(appliance => appliance.Kind)
            .SelectMany(same =>
                IsSummed(same.Key) ? [new(same.Key, same.Sum(appliance => appliance.MaxW))] : same.ToArray()
            )
            .Where(appliance => appliance.MaxW > ThresholdW)
            .ToList();
        if (counted.Count == 0)
        {
            return null;
        }

        var baseW = counted.Max(appliance =>
            IsSummed(appliance.Kind) && appliance.MaxW > LargeW ? ShareOfLarge * (decimal)appliance.MaxW : ThresholdW
        );

        // The factor is 0.80 for two appliances, and falls by 0.05 for each further one.
        var factor = Math.Max(0.45m, 0.80m - (0.05m * (counted.Count - 2)));
        var minimumW = Math.Ceiling(baseW + ((counted.Count - 1) * factor * ThresholdW));
        return new(counted, (double)baseW, counted.Count > 1 ? (double)factor : null, (double)minimumW);
    }

    private static bool IsSummed(ApplianceKind kind) => kind is ApplianceKind.HeatPump or ApplianceKind.Cooling;

    private static void Validate(IReadOnlyList<Appliance> appliances)
    {
        if (appliances.Count > MaxAppliances)
        {
            throw FleetException.Invalid("appliances", $"A device has at most {MaxAppliances} appliances.");
        }

        foreach (var (index, appliance) in appliances.Index())
        {
            // The lower bound catches a rating that was given in kilowatts, which would leave the site no minimum.
            if (appliance is not { MaxW: >= 100 and <= 1e9 })
            {
                throw FleetException.Invalid($"appliances[{index}].maxW", "It is in watts, from 100 to 10^9.");
            }
        }
    }
}

namespace Sep2.Fleet;

/// <summary>What a device can do, or is set up to do. All are magnitudes.</summary>
public sealed record Ratings
{
    public double? MaxW { get; init; }

    public double? MaxChargeW { get; init; }

    public double? MaxDischargeW { get; init; }

    public double? MaxVA { get; init; }

    public double? MaxVar { get; init; }

    /// <summary>Reactive power that it can absorb.</summary>
    public double? MaxVarNeg { get; init; }

    public double? MaxWh { get; init; }

    public double? NominalV { get; init; }

    internal void Validate()
    {
        (string, double?)[] fields =
        [
            ("maxW", MaxW),
            ("maxChargeW", MaxChargeW),
            ("maxDischargeW", MaxDischargeW),
            ("maxVA", MaxVA),
            ("maxVar", MaxVar),
            ("maxVarNeg", MaxVarNeg),
            ("maxWh", MaxWh),
            ("nominalV", NominalV),
        ];
        foreach (var (field, value) in fields)
        {
            if (value is not (null or (>= 0 and <= 1e12)))
            {
                throw FleetException.Invalid(
                    $"ratings.{field}",
                    $"{field} is {value}, but a rating is a magnitude from 0 to 10^12."
                );
            }
        }
    }
}

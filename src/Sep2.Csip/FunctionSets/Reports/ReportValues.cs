namespace Sep2.Csip;

/// <summary>Reads the values of one report, and sets aside those that cannot be true. The rest of the report still holds.</summary>
internal sealed class ReportValues(Resource report, Edition edition)
{
    private const double MaxAmount = 1e12;

    private readonly Dictionary<string, (double Value, string Rule)> _impossible = [];

    public Edition Edition => edition;

    /// <summary>What has been set aside so far, by element. Null if nothing has.</summary>
    public IReadOnlyDictionary<string, double>? Impossible =>
        _impossible.Count == 0 ? null : _impossible.ToDictionary(found => found.Key, found => found.Value.Value);

    /// <summary>They leave the value out, because one that keeps changing would use up the device's notes.</summary>
    public IEnumerable<string> Notes =>
        _impossible.Select(found =>
            $"Its {report.GetType().Name} had an impossible {found.Key}, which was not used: it must be {found.Value.Rule}."
        );

    public double? Amount(string element) => Within(element, Number(element), 0, MaxAmount, "from 0 to 10^12");

    /// <summary>For what is absorbed, on whose sign clients differ.</summary>
    public double? Magnitude(string element) =>
        Within(element, Number(element), -MaxAmount, MaxAmount, "at most 10^12") is { } value ? Math.Abs(value) : null;

    /// <param name="suffixes">Of the properties that hold the element in the editions where it has another type.</param>
    public double? PowerFactor(string element, params string[] suffixes)
    {
        var value = suffixes
            .Prepend("")
            .Select(suffix => Number(element + suffix))
            .FirstOrDefault(found => found is not null);
        return Within(element, value, -1, 1, "at most 1");
    }

    public double? Percent(string element, ushort? hundredths) =>
        Within(element, hundredths / 100.0, 0, 100, "from 0 to 100 %");

    public decimal? Setting(string element, long? hundredths, Mode mode) =>
        Within(element, hundredths / 100.0, 0, (double)mode.Max, $"from 0 to {mode.Max * 100:0} hundredths") is null
            ? null
            : hundredths / 100m;

    public DateTimeOffset? Time(string element, long? seconds) =>
        Within(element, seconds, 0, WireValues.LastSecond, "a time in seconds since 1970") is null
            ? null
            : DateTimeOffset.FromUnixTimeSeconds(seconds!.Value);

    /// <summary>A multiplier out of range leaves the meaning of these elements unclear, so the report is refused.</summary>
    public void RequireMultipliers(params string[] elements)
    {
        foreach (var element in elements)
        {
            WireValues.Multiplier(Sent(element)?.Multiplier ?? 0, element);
        }
    }

    private double? Within(string element, double? value, double min, double max, string rule)
    {
        if (value < min || value > max)
        {
            _impossible[element] = (value.Value, rule);
            return null;
        }

        return value;
    }

    private double? Number(string element) => Sent(element)?.Scaled();

    // Null also where this kind of report has no such element.
    private SentValue? Sent(string element) =>
        ResourceProperty.Find(report.GetType(), element)?.Get(report) switch
        {
            null => null,
            ActivePower amount => new(amount.Value, amount.Multiplier),
            ReactivePower amount => new(amount.Value, amount.Multiplier),
            UnsignedActivePower amount => new(amount.Value, amount.Multiplier),
            UnsignedReactivePower amount => new(amount.Value, amount.Multiplier),
            ApparentPower amount => new(amount.Value, amount.Multiplier),
            WattHour amount => new(amount.Value, amount.Multiplier),
            VoltageRMS amount => new(amount.Value, amount.Multiplier),
            CurrentRMS amount => new(amount.Value, amount.Multiplier),
            AmpereHour amount => new(amount.Value, amount.Multiplier),
            ReactiveSusceptance amount => new(amount.Value, amount.Multiplier),
            PowerFactor factor => new(factor.Displacement, factor.Multiplier),
            SignedPowerFactor factor => new(factor.Displacement, factor.Multiplier),
            FixedPointType factor => new(factor.Value, factor.Multiplier),
            UnsignedFixedPointType factor => new(factor.Value, factor.Multiplier),
            _ => throw new ArgumentException($"{element} is no number with a multiplier.", nameof(element)),
        };
}

using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>How the console spells load controls and reservations.</summary>
internal static class LoadWording
{
    public static string ActionsOf(LoadActions? actions)
    {
        string?[] parts =
        [
            actions?.DutyCyclePct is { } duty ? T("on at most {0} % of the time", duty) : null,
            actions?.HeatingOffsetC is { } heating ? T("heating shifted by {0} K", heating) : null,
            actions?.CoolingOffsetC is { } cooling ? T("cooling shifted by {0} K", cooling) : null,
            actions?.LoadOffsetPct is { } load ? T("load shifted by {0} %", load) : null,
            actions?.HeatingSetPointC is { } heatTo ? T("heat to {0} °C", heatTo) : null,
            actions?.CoolingSetPointC is { } coolTo ? T("cool to {0} °C", coolTo) : null,
            actions?.TargetReductionW is { } watts ? T("target {0}", Power(watts)) : null,
            actions?.TargetReductionWh is { } wattHours ? T("target {0}", Power((double)wattHours, "Wh")) : null,
            actions?.Appliance is { } signal ? T("appliances: {0}", Words(signal)) : null,
        ];
        return string.Join("; ", parts.OfType<string>().DefaultIfEmpty(Nothing));
    }

    public static string CategoriesOf(IReadOnlyList<DeviceCategory>? categories) =>
        categories switch
        {
            null => Nothing,
            _ when categories.SequenceEqual(DeviceCategories.Loads) => T("all loads"),
            _ => string.Join(", ", categories.Select(category => Words(category))),
        };

    /// <summary>The direction is a word, since the API and the wire give it opposite signs.</summary>
    public static string FlowOf(FlowTerms terms)
    {
        var (energy, power) = (Power(Math.Abs(terms.EnergyWh), "Wh"), Power(Math.Abs(terms.PowerW)));
        return terms.EnergyWh < 0 ? T("draw {0} at {1}", energy, power) : T("feed in {0} at {1}", energy, power);
    }
}

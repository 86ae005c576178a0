namespace Sep2.Fleet;

/// <summary>The bounds that one setting puts on real power, as magnitudes. A limit at the site is taken as one on the DER.</summary>
internal readonly record struct PowerLimit(decimal? InjectW, decimal? AbsorbW)
{
    /// <param name="bases">What percentages are shares of.</param>
    public static PowerLimit Of(ModeSetting setting, Ratings bases) =>
        (setting.Mode.Name, setting.Value) switch
        {
            ("connect" or "energize" or "gridConnectPermit", ModeValue.Switch(false)) => new(0, 0),
            ("expLimW" or "genLimW" or "maxLimWInject", ModeValue.Amount(var watts)) => new(watts, null),
            ("impLimW" or "loadLimW" or "maxLimWAbsorb", ModeValue.Amount(var watts)) => new(null, watts),
            ("maxLimWPct", ModeValue.Amount(var percent)) => new(
                Share(percent, bases.MaxW ?? bases.MaxDischargeW),
                null
            ),
            ("maxLimPctWAbsorb", ModeValue.Amount(var percent)) => new(
                null,
                Share(percent, bases.MaxChargeW ?? bases.MaxW)
            ),
            ("maxLimPctVAInject", ModeValue.Amount(var percent)) => new(
                Share(percent, bases.MaxVA ?? bases.MaxW),
                null
            ),
            ("maxLimPctVAAbsorb", ModeValue.Amount(var percent)) => new(
                null,
                Share(percent, bases.MaxVA ?? bases.MaxChargeW)
            ),
            _ => default,
        };

    // A share of an unknown rating may be anything, down to nothing.
    private static decimal Share(decimal percent, double? rating) => percent * (decimal)(rating ?? 0) / 100;
}

namespace Sep2.Fleet;

/// <summary>Converts between a mode's own unit and watts or var. Nothing here compares orders.</summary>
public static class Amounts
{
    /// <summary>The number that a setting holds: an amount, a percentage, or 0 or 1 for a switch.</summary>
    public static decimal Number(this ModeSetting setting) =>
        setting.Value switch
        {
            ModeValue.Amount amount => amount.Value,
            ModeValue.VarShare share => share.Pct,
            ModeValue.Switch(var on) => on ? 1 : 0,
            _ => throw new ArgumentException($"{setting.Mode} is no number.", nameof(setting)),
        };

    /// <summary>A set-point or limit in watts or var. Null for a percentage of a rating that is unknown.</summary>
    public static decimal? Absolute(this ModeSetting setting, Ratings ratings)
    {
        var number = setting.Number();
        if (!setting.Mode.IsPercentOfRating || number == 0)
        {
            return number;
        }

        return number * RatingOf(setting, ratings) / 100;
    }

    /// <summary>The setting with another value, given in watts or var. Null if that needs an unknown rating.</summary>
    /// <param name="rounding">For a percentage, which has two decimals.</param>
    public static ModeSetting? WithAbsolute(
        this ModeSetting setting,
        decimal absolute,
        Ratings ratings,
        MidpointRounding rounding = MidpointRounding.ToZero
    )
    {
        if (!setting.Mode.IsPercentOfRating || absolute == 0)
        {
            return setting.WithNumber(absolute);
        }

        if (RatingOf(setting.WithNumber(absolute), ratings) is not (> 0 and var rating))
        {
            return null;
        }

        return setting.WithNumber(Math.Clamp(decimal.Round(absolute * 100 / rating, 2, rounding), -100, 100));
    }

    public static ModeSetting WithNumber(this ModeSetting setting, decimal number) =>
        setting.Value is ModeValue.VarShare share
            ? setting with
            {
                Value = share with { Pct = number },
            }
            : setting.Mode.Set(number);

    /// <summary>The real power that the modes ask for. If one order gives both set-points, its watts count.</summary>
    public static double? SetPointW(this ModeSet modes, Ratings ratings)
    {
        var setPoint = modes.Find(Mode.TargetW) ?? modes.Find(Mode.FixedWPct);
        return (double?)setPoint?.Absolute(ratings);
    }

    /// <summary>The lowest limit on a flow, as a magnitude. A limit at the site is taken as one on the DER.</summary>
    /// <remarks>A share of an unknown rating may be anything, so it counts as 0.</remarks>
    public static decimal? LimitOn(this ModeSet modes, PowerFlow flow, Ratings ratings) =>
        modes
            .Settings.Where(setting => setting.Mode.Limits == flow)
            .Min(limit => (decimal?)(limit.Absolute(ratings) ?? 0));

    /// <summary>Why a percentage of real power cannot be turned into watts, or null.</summary>
    public static string? WhyNoWatts(this ModeSetting setting, Ratings ratings)
    {
        if (setting.Mode != Mode.FixedWPct && setting.Mode != Mode.MaxLimWPct)
        {
            return null;
        }

        if (setting.Number() < 0)
        {
            return ratings.AbsorbW() > 0
                ? null
                : $"A negative {setting.Mode} is a share of ratings.maxChargeW, and it has none.";
        }

        return RatingOf(setting, ratings) > 0 ? null : $"{setting.Mode} is a share of ratings.maxW, and it has none.";
    }

    private static decimal? RatingOf(ModeSetting setting, Ratings ratings)
    {
        var isAbsorbing = setting.Number() < 0 || setting.Mode.Limits is PowerFlow.Draw or PowerFlow.VarAbsorption;
        return (decimal?)(
            setting.Value switch
            {
                ModeValue.VarShare { Of: VarBase.MaxW } => ratings.MaxW,

                // What is available is unknown here, and at most the rating.
                ModeValue.VarShare when isAbsorbing => ratings.MaxVarNeg ?? ratings.MaxVar,
                ModeValue.VarShare => ratings.MaxVar,
                _ when setting.Mode == Mode.MaxLimPctVAInject => ratings.MaxVA ?? ratings.MaxW,
                _ when setting.Mode == Mode.MaxLimPctVAAbsorb => ratings.MaxVA ?? ratings.MaxChargeW,
                _ when setting.Mode == Mode.MaxLimPctWAbsorb => ratings.MaxChargeW ?? ratings.MaxW,
                _ when isAbsorbing => ratings.MaxChargeW,
                _ => ratings.MaxW ?? ratings.MaxDischargeW,
            }
        );
    }
}

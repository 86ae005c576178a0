namespace Sep2.Fleet;

/// <summary>What a tariff and its prices must satisfy.</summary>
internal static class PriceRules
{
    public const int MaxTariffsPerOwner = 16;
    public const int MaxComponents = 32;

    /// <summary>More than a year of quarter-hours.</summary>
    public const int MaxIntervals = 40_000;

    public const int MaxDaysAhead = 1100;

    private const int MaxDecimals = 9;
    private const int MaxPeriods = 100;
    private const int MaxDates = 400;

    public static long LastSecond(DateTimeOffset now) => now.AddDays(MaxDaysAhead).ToUnixTimeSeconds();

    public static void Validate(Tariff tariff)
    {
        Text.Validate(tariff.Terms.Name, "name");
        Text.Validate(tariff.Terms.Retailer, "retailer");
        if (tariff.Decimals is < 0 or > MaxDecimals)
        {
            throw FleetException.Invalid("decimals", $"decimals is from 0 to {MaxDecimals}.");
        }
    }

    public static void Validate(Tariff tariff, PriceEdit edit, DateTimeOffset now)
    {
        switch (edit)
        {
            case SeriesEdit series:
                ValidateSeries(tariff, series, now);
                break;
            case PatternEdit pattern:
                ValidateTime(pattern.Start, "start", now);
                ValidatePattern(tariff, pattern);
                break;
            case PriceWithdrawal withdrawal:
                ValidateTime(withdrawal.From, "from", now);
                ValidateTime(withdrawal.To, "to", now);
                break;
        }
    }

    public static FleetException TooManyIntervals(string field) =>
        new(Refusal.LimitReached, field, $"A component has at most {MaxIntervals} intervals to come.");

    private static void ValidateTime(long? time, string field, DateTimeOffset now)
    {
        if (time < 0 || time > LastSecond(now))
        {
            throw FleetException.Invalid(field, $"Prices lie between 1970 and {MaxDaysAhead} days from now.");
        }
    }

    private static void ValidateSeries(Tariff tariff, SeriesEdit series, DateTimeOffset now)
    {
        if (series.IntervalSeconds is < 1 or > uint.MaxValue)
        {
            throw FleetException.Invalid("intervalSeconds", $"intervalSeconds is from 1 to {uint.MaxValue}.");
        }

        if (series.Prices.Count == 0)
        {
            throw FleetException.Invalid(series.Field, "Give at least one price.");
        }

        if (series.Prices.Count > MaxIntervals)
        {
            throw TooManyIntervals(series.Field);
        }

        ValidateTime(series.Start, "start", now);
        ValidateTime(series.End, series.Field, now);
        for (var index = 0; index < series.Prices.Count; index++)
        {
            if (series.Prices[index] is { } price && WhyNot(tariff, series.Kind, price) is { } cause)
            {
                throw FleetException.Invalid($"{series.Field}[{index}]", cause);
            }
        }
    }

    private static void ValidatePattern(Tariff tariff, PatternEdit edit)
    {
        if (
            edit.Pattern.Periods.Length > MaxPeriods
            || edit.Pattern.Periods.Any(period => period.Dates.Length > MaxDates)
        )
        {
            throw FleetException.LimitReached(
                edit.Field,
                $"A pattern has at most {MaxPeriods} periods, each with at most {MaxDates} dates."
            );
        }

        foreach (var period in edit.Pattern.Periods)
        {
            if (WhyNot(tariff, edit.Kind, period.Price) is { } cause)
            {
                throw FleetException.Invalid(edit.Field, cause);
            }
        }
    }

    private static string? WhyNot(Tariff tariff, PriceKind kind, Price price)
    {
        var blocks = price.Blocks;
        if (kind == PriceKind.Daily && blocks.Length > 1)
        {
            return "A daily charge has no blocks.";
        }

        if (blocks.Length is 0 or > Price.MaxBlocks || blocks[0].FromKWh != 0)
        {
            return $"A price has 1 to {Price.MaxBlocks} blocks, and the first starts at 0 kWh.";
        }

        for (var index = 0; index < blocks.Length; index++)
        {
            if (index > 0 && blocks[index].FromKWh <= blocks[index - 1].FromKWh)
            {
                return $"The blocks overlap: one from {blocks[index].FromKWh} kWh follows one from {blocks[index - 1].FromKWh} kWh. Each starts above the one before.";
            }

            if (tariff.WhyNot(blocks[index].Amount) is { } cause)
            {
                return cause;
            }
        }

        return null;
    }
}

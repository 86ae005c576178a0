using System.Globalization;

namespace Sep2.Admin;

/// <summary>One period of a pattern. What it leaves out does not narrow it.</summary>
internal sealed record TimeOfUseBody
{
    public IReadOnlyList<DayOfWeek>? Days { get; init; }

    /// <summary>From 1 to 12.</summary>
    public IReadOnlyList<int>? Months { get; init; }

    public IReadOnlyList<DateOnly>? Dates { get; init; }

    /// <summary>A local time such as 16:00.</summary>
    public string? From { get; init; }

    public string? To { get; init; }

    public PriceJson? ImportPrice { get; init; }

    public PriceJson? ExportPrice { get; init; }

    public static TimeOfUseBody Of(TimeOfUsePeriod period, PriceKind kind) =>
        new()
        {
            Days = period.Days.IsEmpty ? null : period.Days,
            Months = period.Months.IsEmpty ? null : period.Months,
            Dates = period.Dates.IsEmpty ? null : period.Dates,
            From = TextOf(period.FromMinute),
            To = TextOf(period.ToMinute),
            ImportPrice = kind == PriceKind.Import ? new(period.Price) : null,
            ExportPrice = kind == PriceKind.Export ? new(period.Price) : null,
        };

    /// <param name="field">Where it stands in the request.</param>
    public IEnumerable<(PriceKind Kind, TimeOfUsePeriod Period)> Periods(string field)
    {
        var from = MinuteOf(From ?? "00:00", $"{field}.from");
        var to = MinuteOf(To ?? "24:00", $"{field}.to");
        if (WhyNot(from, to) is { } cause)
        {
            throw FleetException.Invalid(field, cause);
        }

        TimeOfUsePeriod At(Price price) =>
            new(from, to, price)
            {
                Days = [.. Days ?? []],
                Months = [.. Months ?? []],
                Dates = [.. Dates ?? []],
            };

        if (ImportPrice is not null)
        {
            yield return (PriceKind.Import, At(ImportPrice.Price));
        }

        if (ExportPrice is not null)
        {
            yield return (PriceKind.Export, At(ExportPrice.Price));
        }
    }

    private static string TextOf(int minute) => FormattableString.Invariant($"{minute / 60:00}:{minute % 60:00}");

    private static int MinuteOf(string text, string field)
    {
        if (text == "24:00")
        {
            return TimeOfUsePeriod.MinutesPerDay;
        }

        return TimeOnly.TryParseExact(text, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
            ? (time.Hour * 60) + time.Minute
            : throw FleetException.Invalid(field, "A time of day is from 00:00 to 24:00.");
    }

    private string? WhyNot(int from, int to)
    {
        if (from == to || from == TimeOfUsePeriod.MinutesPerDay)
        {
            return "The period is empty. For the whole day, leave from and to out.";
        }

        if (Days is [] || Months is [] || Dates is [])
        {
            return "An empty list would match no day. Leave it out to match every day.";
        }

        if (Months?.Any(month => month is < 1 or > 12) == true)
        {
            return "A month is from 1 to 12.";
        }

        return (ImportPrice ?? ExportPrice) is null ? "A period needs an importPrice or an exportPrice." : null;
    }
}

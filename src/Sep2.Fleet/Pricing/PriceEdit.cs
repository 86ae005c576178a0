namespace Sep2.Fleet;

/// <summary>What a request does to one component of a tariff. Times are in Unix seconds.</summary>
/// <param name="Field">Where the prices stand in the request, for a refusal.</param>
public abstract record PriceEdit(Id<PriceComponent> Component, PriceKind Kind, string Field);

/// <summary>Replaces the prices in the time that it covers. Null is no price.</summary>
public sealed record SeriesEdit(
    Id<PriceComponent> Component,
    PriceKind Kind,
    string Field,
    long Start,
    long IntervalSeconds,
    IReadOnlyList<Price?> Prices
) : PriceEdit(Component, Kind, Field)
{
    internal long End => Start + (IntervalSeconds * Prices.Count);

    public override string ToString() =>
        $"{Prices.Count} intervals of {IntervalSeconds} s from {DateTimeOffset.FromUnixTimeSeconds(Start).Rfc3339()}";

    internal List<PriceInterval> Intervals() =>
        [
            .. Prices
                .Select(
                    (price, index) =>
                        new PriceInterval(
                            Start + (index * IntervalSeconds),
                            Start + ((index + 1) * IntervalSeconds),
                            price
                        )
                )
                .Where(interval => interval.Price is not null),
        ];
}

/// <summary>Replaces all prices from now on by intervals of any length, which are in order.</summary>
internal sealed record FutureEdit(Id<PriceComponent> Component, PriceKind Kind, List<PriceInterval> Intervals)
    : PriceEdit(Component, Kind, "prices")
{
    public override string ToString() => $"{Intervals.Count} intervals from now on";
}

/// <summary>Replaces all prices from a time on, or from the interval that is running.</summary>
public sealed record PatternEdit(
    Id<PriceComponent> Component,
    PriceKind Kind,
    string Field,
    long? Start,
    TimeOfUse Pattern
) : PriceEdit(Component, Kind, Field)
{
    public override string ToString() =>
        $"{string.Join(", ", Pattern.Periods.Select(period => period.Price))} by the clock of {Pattern.TimeZone}";
}

/// <summary>Takes prices away. Without an end it also ends a pattern, and without any time it removes the component.</summary>
public sealed record PriceWithdrawal(Id<PriceComponent> Component, PriceKind Kind, long? From, long? To)
    : PriceEdit(Component, Kind, "from")
{
    public override string ToString() =>
        $"withdrawn from {TextOf(From) ?? "now"} {(To is null ? "on" : $"to {TextOf(To)}")}";

    private static string? TextOf(long? time) =>
        time is { } seconds ? DateTimeOffset.FromUnixTimeSeconds(seconds).Rfc3339() : null;
}

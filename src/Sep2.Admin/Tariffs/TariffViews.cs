namespace Sep2.Admin;

internal sealed class TariffView(Tariff tariff)
{
    public Id<Tariff> Id => tariff.Id;

    public string? Name => tariff.Terms.Name;

    public Id<Group>? Group => tariff.Group?.Id;

    public Id<Device>? Device => tariff.Device?.Id;

    public string Currency => tariff.Currency.Code;

    public int Decimals => tariff.Decimals;

    public byte Primacy => tariff.Terms.Primacy;

    public string? Retailer => tariff.Terms.Retailer;

    public bool Forecast => tariff.Terms.IsForecast;

    public bool Responses => tariff.AsksForResponses;

    public IReadOnlyList<PriceComponentView> Components =>
        [
            .. tariff
                .Components.Where(component => !component.IsRemoved)
                .Select(component => new PriceComponentView(component)),
        ];
}

internal sealed class PriceComponentView(PriceComponent component)
{
    public Id<PriceComponent> Name => component.Name;

    public PriceKind Kind => component.Kind;

    public string? TimeZone => Pattern?.TimeZone;

    public IReadOnlyList<TimeOfUseBody>? TimeOfUse =>
        Kind == PriceKind.Daily ? null : Pattern?.Periods.Select(period => TimeOfUseBody.Of(period, Kind)).ToList();

    public decimal? DailyCharge => Kind == PriceKind.Daily ? Pattern?.Periods[0].Price.Blocks[0].Amount : null;

    private TimeOfUse? Pattern => component.Pattern?.TimeOfUse;
}

/// <summary>One price, for the time in which it applied or will apply.</summary>
internal sealed record PriceView(
    string Id,
    Id<PriceComponent> Component,
    PriceKind Kind,
    DateTimeOffset Start,
    DateTimeOffset End,
    PriceJson Price,
    DateTimeOffset Published
)
{
    /// <summary>Only where the list is for one device.</summary>
    public Delivery? Delivery { get; init; }

    public static PriceView Of(ListedPrice listed) =>
        new(
            listed.Key.ToString(),
            listed.Component.Name,
            listed.Component.Kind,
            DateTimeOffset.FromUnixTimeSeconds(listed.Interval.AppliesFrom),
            DateTimeOffset.FromUnixTimeSeconds(listed.Interval.AppliesUntil),
            new(listed.Interval.Price!),
            DateTimeOffset.FromUnixTimeSeconds(listed.Interval.Issue.Time)
        );
}

/// <param name="Changed">False if the tariff had these prices already, in which case nothing was written.</param>
internal record PriceRevisionView(bool Changed, bool? DryRun);

using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>A TariffProfile, as far as the client needs it between two polls of its list.</summary>
/// <param name="Multiplier">The power of ten of its prices.</param>
/// <param name="CombinedList">The URI of CSIP-AUS 1.3's list of all its intervals.</param>
internal sealed record KnownTariff(
    byte Primacy,
    sbyte Multiplier,
    string? CombinedList,
    List<KnownComponent> Components
);

/// <summary>A RateComponent.</summary>
/// <param name="Kind">Null if it prices something other than electrical energy or days.</param>
/// <param name="Multiplier">The power of ten of the unit that a price is for. It is 3 for a kWh.</param>
internal sealed record KnownComponent(string Href, string? IntervalList, PriceKind? Kind, sbyte Multiplier);

/// <summary>What the site pays at one moment, in the currency of its best tariff. A price is that of the first block.</summary>
/// <param name="Import">For a kWh. A positive price is a cost, also for export.</param>
/// <param name="Daily">For a day.</param>
internal sealed record PricesInForce(decimal? Import, decimal? Export, decimal? Daily)
{
    public static PricesInForce None { get; } = new(null, null, null);
}

/// <summary>The lowest and the highest import price of the coming day.</summary>
internal sealed record ImportPriceRange(decimal Lowest, decimal Highest);

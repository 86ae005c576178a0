using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>The units of a price, such as c/kWh or EUR/MWh.</summary>
internal static partial class PriceUnits
{
    private const string Cents = "c";

    private static readonly string[] Joins = ["", "per"];
    private static readonly string[] Dollars = ["AUD", "CAD", "NZD", "USD"];

    /// <summary>How a header names the money, and the currencies that it can mean. With none, it fits any.</summary>
    private static readonly Money[] Moneys =
    [
        new("", [""], 1, []),
        new(Cents, ["c", "ct", "cent", "cents", "¢"], 0.01m, [.. Dollars, "EUR", "ZAR"]),
        new("p", ["p", "pence"], 0.01m, ["GBP"]),
        new("Rp", ["rp", "rappen"], 0.01m, ["CHF"]),
        new("$", ["$"], 1, Dollars),
        new("€", ["€", "euro"], 1, ["EUR"]),
        new("£", ["£"], 1, ["GBP"]),
        .. Dollars
            .Concat(["CHF", "EUR", "GBP", "ZAR"])
            .Select(code => new Money(code, [Headers.Plain(code)], 1, [code])),
    ];

    /// <summary>By their spelling in a header. A bare 'kWh' is an energy, so without money it takes 'per kWh'.</summary>
    public static IEnumerable<KeyValuePair<string, Unit>> All =>
        from money in Moneys
        from energy in new (string Symbol, decimal KWh)[] { ("kWh", 1), ("MWh", 1000) }
        let symbol = money.Symbol.Length == 0 ? $"per {energy.Symbol}" : $"{money.Symbol}/{energy.Symbol}"
        from spelling in money.Spellings
        from per in Joins.Where(joint => spelling.Length + joint.Length > 0)
        select KeyValuePair.Create(
            spelling + per + Headers.Plain(energy.Symbol),
            new Unit(symbol, Content.Price, money.Scale / energy.KWh)
        );

    public static bool Fits(Unit unit, Currency currency) =>
        MoneyOf(unit) is not { } money || money.Currencies.Contains(currency.Code);

    /// <summary>Whether a title names a unit that is not the currency per kWh.</summary>
    public static bool NamesOtherScale(string text) => OtherScale().IsMatch(text);

    /// <summary>The number in a cell such as '-$0.05', '($0.05)' or '0,31 €'. Other text comes back as it is.</summary>
    /// <param name="unit">Under a header in cents, '$31' could mean either, so its sign stays and it is refused.</param>
    public static string NumberIn(string cell, Unit? unit, Currency currency)
    {
        var sign = Array.Find(Moneys, money =>
            money.Symbol is "$" or "€" or "£" && money.Currencies.Contains(currency.Code)
        );
        var isInCents = unit is not null && MoneyOf(unit)?.Scale < 1;
        var number = sign is null || isInCents ? cell : cell.Replace(sign.Symbol, "", StringComparison.Ordinal).Trim();
        return number switch
        {
            "" => cell,
            ['(', .. var amount, ')'] => $"-{amount.Trim()}",
            _ => number,
        };
    }

    private static Money? MoneyOf(Unit unit) =>
        Array.Find(Moneys, money => unit.Symbol.StartsWith($"{money.Symbol}/", StringComparison.Ordinal));

    [GeneratedRegex(@"MWh|¢|\b(cents?|pence|rappen|(c|ct|p|rp)\.? ?(/|per) ?kWh)\b", RegexOptions.IgnoreCase)]
    private static partial Regex OtherScale();

    private sealed record Money(string Symbol, string[] Spellings, decimal Scale, string[] Currencies);
}

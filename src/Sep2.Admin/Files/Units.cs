using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <param name="Scale">What one of it is in the API's unit.</param>
internal sealed record Unit(string Symbol, Content Measures, decimal Scale);

/// <summary>A workbook's number that its format shows with a unit, such as 20 %.</summary>
internal sealed record Measurement(double Value, Unit Unit)
{
    public override string ToString() => $"{Value} {Unit.Symbol}";
}

/// <summary>The units that a file may name.</summary>
internal static partial class Units
{
    /// <summary>The units, by their spelling in a header. The first of each kind is the API's.</summary>
    public static readonly OrderedDictionary<string, Unit> All = new([
        .. Family(Content.Power, "W", "w", "wp", "watt", "watts"),
        .. Family(Content.ApparentPower, "VA", "va"),
        .. Family(Content.ReactivePower, "var", "var"),
        .. Family(Content.Energy, "Wh", "wh"),
        .. Spelt(new("%", Content.Percentage, 1), ["%", "pct", "percent", "prozent"]),
        .. Spelt(new("pu", Content.Percentage, 100), ["pu", "perunit", "fraction"]),
        .. PriceUnits.All,
    ]);

    public static Unit StandardOf(Content content) => All.Values.First(unit => unit.Measures == content);

    public static string ChoicesFor(Content content) =>
        string.Join(", ", All.Values.Where(unit => unit.Measures == content).Select(unit => unit.Symbol).Distinct());

    public static Unit? Find(string text) => IsMilli(text) ? null : All.GetValueOrDefault(Headers.Plain(text));

    /// <summary>Case does not count in a unit, so 'mW' would pass for megawatts.</summary>
    public static bool IsMilli(string text) => Milli().IsMatch(text);

    public static bool NamesMultipleOfWatts(string text) => MultipleOfWatts().IsMatch(text);

    /// <summary>A cell such as '20 %' as its number and its unit. Other text comes back whole.</summary>
    public static (string Number, Unit? Unit) Split(string cell) =>
        cell.Length <= Table.MaxValueLength
        && !char.IsAsciiDigit(cell[^1])
        && Trailing().Match(cell) is { Success: true } symbol
        && Find(symbol.Value) is { } unit
            ? (cell[..symbol.Index], unit)
            : (cell, null);

    /// <summary>A workbook's number as its format shows it.</summary>
    public static object InFormat(double value, string? format)
    {
        if (format is not { Length: <= Table.MaxValueLength } || !format.AsSpan().ContainsAny('%', '"', '\\'))
        {
            return value;
        }

        // A percent sign multiplies by 100, unless it is quoted.
        if (Literal().Replace(format, "").Contains('%', StringComparison.Ordinal))
        {
            return new Measurement(value * 100, StandardOf(Content.Percentage));
        }

        var literals = string.Concat(Literal().Matches(format.Split(';')[0]).Select(literal => literal.Value));
        return Find(literals) is { } unit ? new Measurement(value, unit) : value;
    }

    private static IEnumerable<KeyValuePair<string, Unit>> Family(
        Content content,
        string symbol,
        params string[] spellings
    ) =>
        new (string Prefix, decimal Scale)[] { ("", 1), ("k", 1e3m), ("M", 1e6m), ("G", 1e9m) }.SelectMany(step =>
            Spelt(
                new(step.Prefix + symbol, content, step.Scale),
                spellings.Select(spelling => Headers.Plain(step.Prefix) + spelling)
            )
        );

    private static IEnumerable<KeyValuePair<string, Unit>> Spelt(Unit unit, IEnumerable<string> spellings) =>
        spellings.Select(spelling => KeyValuePair.Create(spelling, unit));

    [GeneratedRegex("(?<![A-Za-z])m(W|VA)")]
    private static partial Regex Milli();

    // After a number, as in '5 MW plant', it is the unit of that number alone.
    [GeneratedRegex("(?<![A-Za-z]|[0-9][- \u00A0]?)[kMG]Wp?(?![A-Za-z])", RegexOptions.IgnoreCase)]
    private static partial Regex MultipleOfWatts();

    [GeneratedRegex(@"(?<=[0-9])\s?(%|[A-Za-z]+)$")]
    private static partial Regex Trailing();

    [GeneratedRegex(
        """
            "[^"]*"|\\.
            """
    )]
    private static partial Regex Literal();
}

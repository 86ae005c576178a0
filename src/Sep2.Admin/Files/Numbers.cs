using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>Reads a file's numbers. One such as 1.500 is read only where the file shows which mark is the decimal one.</summary>
internal sealed partial class Numbers
{
    private readonly DecimalMark? _mark;

    public Numbers(IEnumerable<string> all, char? separator, DecimalMark? given)
    {
        var shown = all.Where(text => text.Length <= Table.MaxValueLength)
            .Select(text => MarkOf(Compact(Units.Split(text).Number)))
            .OfType<DecimalMark>()
            .Distinct()
            .ToList();

        // Where the comma is the decimal mark, spreadsheets do not separate with it.
        _mark = given
            ?? (
                shown is [var only] ? only
                : shown is [] && separator == ',' && !all.Any(text => text.Contains(',', StringComparison.Ordinal))
                    ? DecimalMark.Point
                : null
            );
    }

    /// <summary>The same number without the zeros at the end of its fraction.</summary>
    public static decimal Trimmed(decimal number) => number / 1.000000000000000000000000000m;

    public decimal Read(object cell)
    {
        if (cell is double number and > -1e15 and < 1e15)
        {
            return (decimal)number;
        }

        var text = Compact(
            Table.Bounded(cell as string ?? throw new FormatException("The cell holds no usable number."))
        );
        var mark = _mark
            ?? MarkOf(text)
            ?? (
                Grouped().IsMatch(text)
                    ? throw new FormatException(
                        $"'{Table.Short(text)}' could have a decimal mark or a thousands mark. Give decimalMark as point or comma."
                    )
                    : DecimalMark.Point
            );
        var plain =
            mark == DecimalMark.Comma
                ? string.Concat(
                    text.Select(character =>
                        character switch
                        {
                            ',' => '.',
                            '.' => ',',
                            _ => character,
                        }
                    )
                )
                : text;
        return
            Plain().IsMatch(plain)
            && decimal.TryParse(
                plain,
                NumberStyles.Float | NumberStyles.AllowThousands,
                CultureInfo.InvariantCulture,
                out var value
            )
            && Math.Abs(value) < 1e15m
            ? value
            : throw new FormatException(
                $"'{Table.Short(text)}' is no number{(text.AsSpan().ContainsAny('.', ',') ? $" with a decimal {ApiJson.NameOf(mark)}" : "")}. Units go in the header."
            );
    }

    private static string Compact(string text) => Spacing().Replace(text.Replace('−', '-'), "");

    private static DecimalMark? MarkOf(string text) =>
        text.LastIndexOfAny(['.', ',']) is >= 0 and var last && !Grouped().IsMatch(text) && Digits().IsMatch(text)
            ? (text[last] == '.') == (text.AsSpan().Count(text[last]) == 1)
                ? DecimalMark.Point
                : DecimalMark.Comma
            : null;

    // Between digits, a gap only sets thousands apart: '120 80' is not 12080.
    [GeneratedRegex(@"^'|(?<=^'?[-+])\s+|(?<=(^|[^0-9.,])[0-9]{1,3})[\s'’](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex Spacing();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+]?[0-9.,]+([eE][-+]?[0-9]+)?$")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^[-+]?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex Plain();
}

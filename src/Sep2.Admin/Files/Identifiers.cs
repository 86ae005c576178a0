using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>Reads the cells that name something, which spreadsheets like to turn into numbers and dates.</summary>
internal static partial class Identifiers
{
    // An export puts an apostrophe before text that starts like a formula.
    public static string TextOf(object cell) =>
        cell switch
        {
            string and ['\'', '=' or '+' or '-' or '@', ..] and var text => text[1..],
            DateTime or TimeSpan => throw new FormatException(
                "A spreadsheet has turned this into a date. Format the column as text, and enter it again."
            ),
            _ => $"{cell}",
        };

    public static string Of(object cell) =>
        cell is double || Scientific().IsMatch(TextOf(cell))
            ? throw new FormatException(
                $"A spreadsheet has turned this identifier into the number {cell}, which may have lost digits. Format the column as text, and enter it again."
            )
        : TextOf(cell) is ['=', '"', .. var quoted, '"'] ? quoted
        : TextOf(cell).TrimStart('\'');

    /// <summary>For an identifier that may be all digits. A number of up to 15 has lost none of them.</summary>
    public static string DigitsOf(object cell) =>
        cell is double number and >= 0 and < 1e15 && number % 1 == 0 ? $"{number:F0}" : Of(cell);

    [GeneratedRegex(@"^[0-9]([.,][0-9]+)?[eE]\+[0-9]+$")]
    private static partial Regex Scientific();
}

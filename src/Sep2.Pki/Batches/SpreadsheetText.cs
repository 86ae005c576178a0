using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.Pki;

/// <summary>What spreadsheets and data frames make of missing values and of whole numbers.</summary>
public static partial class SpreadsheetText
{
    // A double holds no more without loss.
    private const int MaxDigits = 15;

    /// <param name="isText">The column holds names, among which 'NA' and 'None' could be meant.</param>
    public static bool IsMissing(string cell, bool isText) =>
        cell is "nan" or "NaN" or "<NA>" or "NaT"
        || (!isText && cell is "NA" or "N/A" or "n/a" or "None" or "null" or "NULL");

    /// <summary>The digits of <c>111115.0</c> or <c>1.11115e+05</c>. Null for other text, and where digits may have been lost.</summary>
    public static string? DigitsOf(string cell)
    {
        if (Fraction().Match(cell) is { Success: true } fraction)
        {
            return fraction.Groups["digits"].Value;
        }

        if (Scientific().Match(cell) is not { Success: true } number)
        {
            return null;
        }

        var digits = number.Groups["first"].Value + number.Groups["rest"].Value;
        var length = int.Parse(number.Groups["exponent"].Value, CultureInfo.InvariantCulture) + 1;
        return length <= Math.Min(digits.Length, MaxDigits) && !digits.AsSpan(length).ContainsAnyExcept('0')
            ? digits[..length]
            : null;
    }

    /// <summary>Whether a column of names was one of whole numbers. A data frame adds '.0' to all of its cells, or to none.</summary>
    public static bool AreAllFloats(IEnumerable<string> cells) =>
        cells.DefaultIfEmpty("").All(cell => cell.EndsWith(".0", StringComparison.Ordinal) && Fraction().IsMatch(cell));

    // Three zeros could be thousands.
    [GeneratedRegex("^(?<digits>[0-9]{1,15})[.,]0{1,2}$")]
    private static partial Regex Fraction();

    [GeneratedRegex(@"^(?<first>[1-9])[.,](?<rest>[0-9]{1,30})[eE]\+(?<exponent>[0-9]{1,2})$")]
    private static partial Regex Scientific();
}

using System.Globalization;

namespace Sep2.Pki;

/// <summary>What the identifiers share: how people group them, and the 2030.5 check digit.</summary>
internal static class IdentifierText
{
    public static string Ungrouped(string? text) =>
        string.Concat((text ?? "").Where(c => c is not ('-' or ':') && !char.IsWhiteSpace(c)));

    /// <summary>A serial number, LFDI or fingerprint in the form in which two are compared.</summary>
    public static string Comparable(string text) =>
        (
            Ungrouped(text).ToUpperInvariant() is var digits && digits is ['0', 'X', .. var rest] ? rest : digits
        ).TrimStart('0');

    /// <summary>The digit that makes the sum of all digits a multiple of ten.</summary>
    public static uint CheckDigit(ulong number)
    {
        ulong sum = 0;
        for (; number > 0; number /= 10)
        {
            sum += number % 10;
        }

        return (uint)((10 - (sum % 10)) % 10);
    }

    /// <exception cref="FormatException">It says why the text is no such number.</exception>
    public static ulong ParseChecked(string? text, string kind, int maxDigits)
    {
        var digits = Ungrouped(text);
        if (digits.Length == 0 || digits.Length > maxDigits || !digits.All(char.IsAsciiDigit))
        {
            throw new FormatException(
                $"'{PeerText.Printable(text ?? "", 64)}' is no {kind}: give up to {maxDigits} decimal digits, check digit included."
            );
        }

        var value = ulong.Parse(digits, CultureInfo.InvariantCulture);
        var expected = CheckDigit(value / 10);
        return value % 10 == expected
            ? value
            : throw new FormatException(
                $"The {kind} {digits} has a wrong check digit: it ends in {value % 10}, but the digits before call for {expected}. Look for a typing error."
            );
    }
}

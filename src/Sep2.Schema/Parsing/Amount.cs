using System.Globalization;

namespace Sep2.Schema.Parsing;

/// <summary>A decimal numeral, held exactly as <c>Digits * 10^Exponent</c>.</summary>
internal readonly record struct Amount(string Text, Int128 Digits, int Exponent)
{
    /// <summary>More than any field holds, and few enough for <see cref="Int128"/>.</summary>
    private const int MostDigits = 30;

    public bool HasPoint => Text.Contains('.');

    public static bool TryParse(string text, out Amount amount)
    {
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
        {
            amount = new(text, whole, 0);
            return true;
        }

        var unsigned = text.AsSpan(text is ['+' or '-', ..] ? 1 : 0);
        var point = unsigned.IndexOf('.');
        var fraction = point < 0 ? [] : unsigned[(point + 1)..];
        var all = string.Concat(point < 0 ? unsigned : unsigned[..point], fraction).AsSpan();
        if (all.IsEmpty || all.ContainsAnyExceptInRange('0', '9'))
        {
            amount = default;
            return false;
        }

        var significant = all.Trim('0');
        if (significant.IsEmpty)
        {
            amount = new(text, 0, 0);
            return true;
        }

        var digits =
            significant.Length > MostDigits
                ? Int128.MaxValue
                : Int128.Parse(significant, provider: CultureInfo.InvariantCulture);
        amount = new(text, text[0] == '-' ? -digits : digits, all.Length - all.TrimEnd('0').Length - fraction.Length);
        return true;
    }

    /// <summary>Finds <c>value * 10^shift</c> equal to this amount, with the value in range and the shift closest to zero.</summary>
    public bool TryFit(long min, long max, out long value, out int shift)
    {
        var digits = Digits;
        shift = Exponent;
        while ((digits < min || digits > max) && digits != 0 && digits % 10 == 0)
        {
            digits /= 10;
            shift++;
        }

        if (digits < min || digits > max)
        {
            value = 0;
            return false;
        }

        while (shift > 0 && digits * 10 >= min && digits * 10 <= max)
        {
            digits *= 10;
            shift--;
        }

        value = (long)digits;
        return true;
    }
}

namespace Sep2.Pki;

/// <summary>The short-form device identifier: an LFDI's first 36 bits and a check digit. Two devices can share one.</summary>
public readonly record struct Sfdi
{
    private const ulong Largest36Bits = (1UL << 36) - 1;

    private Sfdi(ulong value) => Value = value;

    /// <summary>The number, check digit included.</summary>
    public ulong Value { get; }

    /// <exception cref="FormatException">The number is too large or its check digit is wrong.</exception>
    public static Sfdi FromValue(ulong value) => Parse($"{value}");

    public static Sfdi Parse(string text) =>
        IdentifierText.ParseChecked(text, "SFDI", 12) is var value && value / 10 <= Largest36Bits
            ? new(value)
            : throw new FormatException($"The SFDI {value} is too large: without its check digit it must fit 36 bits.");

    public override string ToString() => $"{Value:D12}";

    internal static Sfdi OfLeading36Bits(ulong bits) => new((bits * 10) + IdentifierText.CheckDigit(bits));
}

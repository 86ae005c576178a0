namespace Sep2.Pki;

/// <summary>A registration PIN: five digits and a check digit.</summary>
public readonly record struct Pin
{
    private Pin(uint value) => Value = value;

    /// <summary>The number, check digit included.</summary>
    public uint Value { get; }

    /// <exception cref="FormatException">The number is too large or its check digit is wrong.</exception>
    public static Pin FromValue(uint value) => Parse($"{value}");

    public static Pin Random()
    {
        // No leading zero, which a spreadsheet would drop.
        var digits = (uint)System.Security.Cryptography.RandomNumberGenerator.GetInt32(10_000, 100_000);
        return new((digits * 10) + IdentifierText.CheckDigit(digits));
    }

    public static Pin Parse(string text) => new((uint)IdentifierText.ParseChecked(text, "PIN", 6));

    public override string ToString() => $"{Value:D6}";
}

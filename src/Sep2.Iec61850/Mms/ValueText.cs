using System.Globalization;

namespace Sep2.Iec61850;

/// <summary>Simple values from text.</summary>
internal static class ValueText
{
    public static MmsValue Parse(MmsType type, string text) =>
        TryParse(type, text) is { } value && type.Check(value) is null
            ? value
            : throw new FormatException($"'{text}' is no value of the type {type}: {Hint(type)}");

    private static MmsValue? TryParse(MmsType type, string text)
    {
        var culture = CultureInfo.InvariantCulture;
        var word = text.Trim();
        if (type.Traits?.Enumeration is { } enumeration && enumeration.TryGetValue(word, out var ordinal))
        {
            return MmsValue.Signed(ordinal);
        }

        return type.Kind switch
        {
            MmsKind.Boolean when word is "0" or "1" => MmsValue.Of(word is "1"),
            MmsKind.Boolean when bool.TryParse(word, out var truth) => MmsValue.Of(truth),
            MmsKind.SignedInteger or MmsKind.UnsignedInteger when long.TryParse(word, culture, out var whole) => new(
                type.Kind,
                whole
            ),
            MmsKind.FloatingPoint when double.TryParse(word, NumberStyles.Float, culture, out var real) =>
                type.FromNumber(real),
            MmsKind.BitString when word.Length <= Math.Abs(type.Size) && word.All(c => c is '0' or '1') =>
                MmsValue.Bits(Math.Abs(type.Size), bit => bit < word.Length && word[bit] == '1'),
            MmsKind.OctetString when word.Length % 2 == 0 && word.All(char.IsAsciiHexDigit) => MmsValue.Of(
                Convert.FromHexString(word)
            ),
            MmsKind.VisibleString when text.All(c => c <= 0xFF) => MmsValue.Of(text),
            MmsKind.UnicodeString => new(MmsKind.UnicodeString, 0, text),
            MmsKind.UtcTime
            or MmsKind.BinaryTime
                when word is [_, _, _, _, '-', ..]
                    && DateTimeOffset.TryParse(word, culture, DateTimeStyles.AssumeUniversal, out var time) => type.Kind
            == MmsKind.UtcTime
                ? MmsValue.Of(time)
                : MmsValue.BinaryTime(time),
            _ => null,
        };
    }

    private static string Hint(MmsType type) =>
        type.Kind switch
        {
            MmsKind.Boolean => "write true or false",
            MmsKind.SignedInteger or MmsKind.UnsignedInteger => "write a whole number that fits",
            MmsKind.FloatingPoint => "write a number with a decimal point, such as 1500.5",
            MmsKind.BitString => "write 0 and 1, bit 0 first",
            MmsKind.OctetString => "write hexadecimal octets",
            MmsKind.VisibleString or MmsKind.UnicodeString => "it is too long, or has characters that the type lacks",
            MmsKind.UtcTime or MmsKind.BinaryTime => "write a time such as 2030-01-31T12:00:00Z",
            _ => "name one of its simple members",
        };
}

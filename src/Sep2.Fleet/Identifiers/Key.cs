using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Sep2.Fleet;

/// <summary>
/// The fleet's own name for a record: 60 random bits, written as 12 characters. It is never reused, so a device
/// that is deleted and registered again inherits nothing, and it is short enough for the URIs of small clients.
/// </summary>
public readonly record struct Key(ulong Bits) : IComparable<Key>, IText<Key>, ISpanFormattable
{
    public const int Length = 12;

    // In ASCII order, so that text and bits sort alike.
    private const string Digits = "0123456789abcdefghjkmnpqrstvwxyz";

    public static Key New() => FromBytes(RandomNumberGenerator.GetBytes(8));

    /// <summary>A key that is the same for the same name, on every node and after every restart.</summary>
    public static Key DerivedFrom(ReadOnlySpan<byte> name) => FromBytes(SHA256.HashData(name));

    public static Key Parse(string text) =>
        TryParse(text, out var key) ? key : throw new FormatException($"'{text}' is no key.");

    public static bool TryParse(ReadOnlySpan<char> text, out Key key)
    {
        key = default;
        var bits = 0UL;
        foreach (var character in text)
        {
            var digit = Digits.IndexOf(character, StringComparison.Ordinal);
            if (digit < 0)
            {
                return false;
            }

            bits = (bits << 5) | (uint)digit;
        }

        key = new(bits);
        return text.Length == Length;
    }

    public int CompareTo(Key other) => Bits.CompareTo(other.Bits);

    public override string ToString() => string.Create(Length, Bits, Spell);

    string IFormattable.ToString(string? format, IFormatProvider? formatProvider) => ToString();

    // Keys are part of every path and URI, which are then put together without a string for each.
    bool ISpanFormattable.TryFormat(
        Span<char> destination,
        out int charsWritten,
        ReadOnlySpan<char> format,
        IFormatProvider? provider
    )
    {
        charsWritten = destination.Length < Length ? 0 : Length;
        Spell(destination[..charsWritten], Bits);
        return charsWritten > 0;
    }

    public static bool operator <(Key left, Key right) => left.Bits < right.Bits;

    public static bool operator >(Key left, Key right) => left.Bits > right.Bits;

    public static bool operator <=(Key left, Key right) => left.Bits <= right.Bits;

    public static bool operator >=(Key left, Key right) => left.Bits >= right.Bits;

    private static void Spell(Span<char> text, ulong bits)
    {
        for (var index = text.Length - 1; index >= 0; index--, bits >>= 5)
        {
            text[index] = Digits[(int)(bits & 31)];
        }
    }

    private static Key FromBytes(ReadOnlySpan<byte> bytes) => new(BinaryPrimitives.ReadUInt64BigEndian(bytes) >> 4);
}

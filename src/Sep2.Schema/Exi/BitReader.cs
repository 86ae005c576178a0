using System.Text;

namespace Sep2.Schema.Exi;

/// <summary>Unpacks what <see cref="BitWriter"/> packs. Every bounds check of the EXI reader is here.</summary>
internal sealed class BitReader(ReadOnlyMemory<byte> stream)
{
    /// <summary>Ten groups of seven bits hold every number that 2030.5 has.</summary>
    private const int LongestNumberBits = 70;

    private long _position;

    public long WholeBytesLeft => BitsLeft / 8;

    private long BitsLeft => (stream.Length * 8L) - _position;

    public SepXmlException Malformed(string cause) =>
        new(SepXmlErrorKind.Format, $"EXI stream, byte {_position / 8}: {cause}");

    public int Bits(int width)
    {
        Need(width);
        var window = 0UL;
        var end = _position + width;
        foreach (var octet in stream.Span[(int)(_position / 8)..(int)((end + 7) / 8)])
        {
            window = (window << 8) | octet;
        }

        _position = end;
        return (int)((window >> (int)(-end & 7)) & ((1UL << width) - 1));
    }

    /// <param name="what">What is being chosen, for the error.</param>
    public int Choice(int choices, string what) =>
        Bits(BitWriter.WidthOf(choices)) is var index && index < choices
            ? index
            : throw Malformed($"there is no {what} with the code {index} here");

    public Int128 Unsigned()
    {
        Int128 value = 0;
        for (var shift = 0; shift < LongestNumberBits; shift += 7)
        {
            var group = Bits(8);
            value |= (Int128)(group & 0x7F) << shift;
            if (group < 0x80)
            {
                return value;
            }
        }

        throw Malformed($"a number has more than {LongestNumberBits} bits");
    }

    public Int128 Signed() => Bits(1) == 1 ? -Unsigned() - 1 : Unsigned();

    public int Length() => int.CreateSaturating(Unsigned());

    public byte[] Binary()
    {
        var length = Length();
        Need(length * 8L);
        var value = new byte[length];
        for (var index = 0; index < length; index++)
        {
            value[index] = (byte)Bits(8);
        }

        return value;
    }

    /// <param name="alphabet">If a pattern restricts the text, its characters. Each is then written as its place there.</param>
    public string Text(int length, string? alphabet = null)
    {
        var text = new StringBuilder();
        Span<char> utf16 = stackalloc char[2];
        for (var index = 0; index < length; index++)
        {
            if (
                alphabet is not null
                && Choice(alphabet.Length + 1, "character") is var place
                && place < alphabet.Length
            )
            {
                text.Append(alphabet[place]);
            }
            else if (Rune.TryCreate(Length(), out var character))
            {
                text.Append(utf16[..character.EncodeToUtf16(utf16)]);
            }
            else
            {
                throw Malformed("a character is not one of Unicode's");
            }
        }

        return text.ToString();
    }

    private void Need(long bits)
    {
        if (bits > BitsLeft)
        {
            throw Malformed("it is cut short");
        }
    }
}

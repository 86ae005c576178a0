using System.Numerics;

namespace Sep2.Schema.Exi;

/// <summary>Packs EXI's numbers and characters, with the most significant bit first.</summary>
internal sealed class BitWriter
{
    private byte[] _bytes = new byte[256];
    private int _length;
    private ulong _pending;
    private int _pendingBits;

    /// <summary>The bits that it takes to name one of so many things.</summary>
    public static int WidthOf(int choices) => choices <= 1 ? 0 : BitOperations.Log2((uint)choices - 1) + 1;

    public void Bits(int value, int width)
    {
        _pending = (_pending << width) | (uint)value;
        for (_pendingBits += width; _pendingBits >= 8; _pendingBits -= 8)
        {
            if (_length == _bytes.Length)
            {
                Array.Resize(ref _bytes, _length * 2);
            }

            _bytes[_length++] = (byte)(_pending >> (_pendingBits - 8));
        }
    }

    public void Choice(int index, int choices) => Bits(index, WidthOf(choices));

    public void Unsigned(ulong value)
    {
        for (; value > 0x7F; value >>= 7)
        {
            Bits((int)(value & 0x7F) | 0x80, 8);
        }

        Bits((int)value, 8);
    }

    /// <summary>A negative number is written as its magnitude less one.</summary>
    public void Signed(long value)
    {
        Bits(value < 0 ? 1 : 0, 1);
        Unsigned((ulong)(value < 0 ? ~value : value));
    }

    public void Binary(byte[] value)
    {
        Unsigned((ulong)value.Length);
        foreach (var octet in value)
        {
            Bits(octet, 8);
        }
    }

    /// <param name="lengthOffset">The lengths below it stand for a reference to a text that came before.</param>
    public void Text(string value, int lengthOffset)
    {
        var length = lengthOffset;
        foreach (var _ in value.EnumerateRunes())
        {
            length++;
        }

        Unsigned((ulong)length);
        foreach (var character in value.EnumerateRunes())
        {
            Unsigned((ulong)character.Value);
        }
    }

    /// <summary>Fills the last byte with zeros.</summary>
    public byte[] ToArray()
    {
        Bits(0, (8 - _pendingBits) % 8);
        return _bytes[.._length];
    }
}

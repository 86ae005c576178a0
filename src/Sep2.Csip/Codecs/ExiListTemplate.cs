using System.Buffers;
using System.Text;

namespace Sep2.Csip;

/// <summary>
/// A list in EXI, and the places at which its URIs name the device. Each character of a key takes eight bits, as in
/// ASCII, but a key may start at any bit of a byte.
/// </summary>
internal sealed class ExiListTemplate(byte[] exi) : IListTemplate
{
    private static readonly byte[] Placeholder = Encoding.ASCII.GetBytes(IListTemplate.Placeholder.ToString());

    private readonly (int Byte, int Bit)[] _keyOffsets = FindPlaceholders(exi);

    public int Length => exi.Length;

    public void WriteTo(IBufferWriter<byte> output, Key device)
    {
        // Flipping the bits in which the two differ turns the placeholder into the key, and leaves its neighbours alone.
        var key = device.ToString();
        Span<byte> difference = stackalloc byte[Placeholder.Length];
        for (var index = 0; index < difference.Length; index++)
        {
            difference[index] = (byte)(Placeholder[index] ^ key[index]);
        }

        var span = output.GetSpan(Length);
        exi.CopyTo(span);
        foreach (var (start, bit) in _keyOffsets)
        {
            for (var index = 0; index < difference.Length; index++)
            {
                span[start + index] ^= (byte)(difference[index] >> bit);
                span[start + index + 1] ^= (byte)(difference[index] << (8 - bit));
            }
        }

        output.Advance(Length);
    }

    // The end of its element follows every key, so the last byte of the stream starts none of a key's characters.
    private static (int Byte, int Bit)[] FindPlaceholders(byte[] exi)
    {
        var offsets = new List<(int, int)>();
        var shifted = new byte[exi.Length - 1];
        for (var bit = 0; bit < 8; bit++)
        {
            for (var index = 0; index < shifted.Length; index++)
            {
                shifted[index] = (byte)((exi[index] << bit) | (exi[index + 1] >> (8 - bit)));
            }

            var from = 0;
            while (shifted.AsSpan(from).IndexOf(Placeholder) is >= 0 and var found)
            {
                offsets.Add((from + found, bit));
                from += found + Placeholder.Length;
            }
        }

        return [.. offsets];
    }
}

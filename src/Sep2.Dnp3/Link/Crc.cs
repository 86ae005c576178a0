using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>The CRC that follows a frame's header and each block of its data.</summary>
internal static class Crc
{
    public const int Size = 2;

    private const ushort ReversedPolynomial = 0xA6BC;

    private static readonly ushort[] Table = [.. Enumerable.Range(0, 256).Select(RemainderOf)];

    public static ushort Of(ReadOnlySpan<byte> octets)
    {
        var crc = 0;
        foreach (var octet in octets)
        {
            crc = (crc >> 8) ^ Table[(byte)(crc ^ octet)];
        }

        return (ushort)~crc;
    }

    /// <summary>Fills the block's last two octets with the CRC of the others.</summary>
    public static void Seal(Span<byte> block) =>
        BinaryPrimitives.WriteUInt16LittleEndian(block[^Size..], Of(block[..^Size]));

    public static bool IsRight(ReadOnlySpan<byte> block) =>
        BinaryPrimitives.ReadUInt16LittleEndian(block[^Size..]) == Of(block[..^Size]);

    private static ushort RemainderOf(int octet)
    {
        var remainder = octet;
        for (var bit = 0; bit < 8; bit++)
        {
            remainder = (remainder & 1) == 0 ? remainder >> 1 : (remainder >> 1) ^ ReversedPolynomial;
        }

        return (ushort)remainder;
    }
}

using System.Buffers.Binary;

namespace Sep2.Iec104;

/// <summary>CRC-16/MODBUS.</summary>
internal static class Crc16
{
    public static ushort Of(ReadOnlySpan<byte> octets) => ModbusCrc.Of(octets);

    // High octet first, although the word travels low octet first.
    public static ushort OfWord(uint word, ScheduleCrc convention)
    {
        Span<byte> octets = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(octets, word);
        return Of(convention == ScheduleCrc.FourOctets ? octets : octets.TrimStart((byte)0));
    }
}

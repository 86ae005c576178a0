using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>A time on the wire is 48 bits of milliseconds since 1970, in UTC.</summary>
internal static class Timestamps
{
    public const int Size = 6;

    private static readonly long Latest = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();

    public static long MillisecondsOf(DateTimeOffset? time) => Math.Max(0, time?.ToUnixTimeMilliseconds() ?? 0);

    /// <returns>Null for a time after the year 9999.</returns>
    public static DateTimeOffset? TimeOf(long milliseconds) =>
        milliseconds <= Latest ? DateTimeOffset.FromUnixTimeMilliseconds(milliseconds) : null;

    public static void Write(long milliseconds, Span<byte> octets)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(octets, (uint)milliseconds);
        BinaryPrimitives.WriteUInt16LittleEndian(octets[4..], (ushort)(milliseconds >> 32));
    }

    public static long Read(ReadOnlySpan<byte> octets) =>
        BinaryPrimitives.ReadUInt32LittleEndian(octets)
        | ((long)BinaryPrimitives.ReadUInt16LittleEndian(octets[4..]) << 32);

    /// <summary>One time, under the header of a group's variation 1.</summary>
    public static byte[] ObjectOf(byte group, long milliseconds)
    {
        byte[] octets = [group, 1, (byte)Qualifier.Count8, 1, .. new byte[Size]];
        Write(milliseconds, octets.AsSpan(^Size));
        return octets;
    }
}

using static System.Buffers.Binary.BinaryPrimitives;

namespace Sep2.Dnp3;

/// <summary>The numbers in values and commands.</summary>
internal static class Numbers
{
    public static int SizeOf(NumberKind kind) =>
        kind switch
        {
            NumberKind.Unsigned16 or NumberKind.Signed16 => 2,
            NumberKind.Unsigned32 or NumberKind.Signed32 or NumberKind.Float32 => 4,
            NumberKind.Float64 => 8,
            _ => 0,
        };

    /// <summary>Whether the value is within the range. A counter always is, since it rolls over.</summary>
    public static bool Fits(NumberKind kind, double value) =>
        kind switch
        {
            NumberKind.Signed16 => Whole(value) is >= short.MinValue and <= short.MaxValue,
            NumberKind.Signed32 => Whole(value) is >= int.MinValue and <= int.MaxValue,
            NumberKind.Float32 => float.IsFinite((float)value),
            _ => double.IsFinite(value),
        };

    /// <summary>A value beyond the range becomes the end of the range that has its sign.</summary>
    public static void Write(NumberKind kind, double value, Span<byte> octets)
    {
        switch (kind)
        {
            case NumberKind.Unsigned16:
                WriteUInt16LittleEndian(octets, unchecked((ushort)(long)value));
                break;
            case NumberKind.Unsigned32:
                WriteUInt32LittleEndian(octets, unchecked((uint)(long)value));
                break;
            case NumberKind.Signed16:
                WriteInt16LittleEndian(octets, short.CreateSaturating(Whole(value)));
                break;
            case NumberKind.Signed32:
                WriteInt32LittleEndian(octets, int.CreateSaturating(Whole(value)));
                break;
            case NumberKind.Float32:
                WriteSingleLittleEndian(octets, (float)Math.Clamp(value, float.MinValue, float.MaxValue));
                break;
            case NumberKind.Float64:
                WriteDoubleLittleEndian(octets, value);
                break;
        }
    }

    public static double Read(NumberKind kind, ReadOnlySpan<byte> octets) =>
        kind switch
        {
            NumberKind.Unsigned16 => ReadUInt16LittleEndian(octets),
            NumberKind.Unsigned32 => ReadUInt32LittleEndian(octets),
            NumberKind.Signed16 => ReadInt16LittleEndian(octets),
            NumberKind.Signed32 => ReadInt32LittleEndian(octets),
            NumberKind.Float32 => ReadSingleLittleEndian(octets),
            _ => ReadDoubleLittleEndian(octets),
        };

    private static double Whole(double value) => Math.Round(value, MidpointRounding.AwayFromZero);
}

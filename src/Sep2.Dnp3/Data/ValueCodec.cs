using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>One object that carries a point's value, in any format that is not packed.</summary>
internal static class ValueCodec
{
    /// <summary>The value's flags as the format shows them.</summary>
    public static PointQuality QualityIn(ObjectFormat format, in PointValue value) =>
        Numbers.Fits(format.Number, value.Value) ? value.Quality : value.Quality | PointQuality.OverRange;

    /// <param name="commonTime">What a relative time counts from, in milliseconds.</param>
    public static void Write(ObjectFormat format, in PointValue value, long commonTime, Span<byte> octets)
    {
        if (format.HasFlags)
        {
            var state = format.Number == NumberKind.State ? (int)value.Value << (8 - format.StateBits) : 0;
            octets[0] = (byte)((int)QualityIn(format, value) | state);
            octets = octets[1..];
        }

        Numbers.Write(format.Number, value.Value, octets);
        octets = octets[Numbers.SizeOf(format.Number)..];
        if (format.Time == TimeKind.Absolute)
        {
            Timestamps.Write(Timestamps.MillisecondsOf(value.Time), octets);
        }
        else if (format.Time == TimeKind.Relative)
        {
            var offset = Timestamps.MillisecondsOf(value.Time) - commonTime;
            BinaryPrimitives.WriteUInt16LittleEndian(octets, (ushort)offset);
        }
    }

    /// <param name="commonTime">What a relative time counts from. Without it such a value has no time.</param>
    public static PointValue Read(ObjectFormat format, ushort index, long? commonTime, ReadOnlySpan<byte> octets)
    {
        var flags = format.HasFlags ? octets[0] : (byte)PointQuality.Online;
        octets = octets[(format.HasFlags ? 1 : 0)..];

        var isState = format.Number == NumberKind.State;
        var value = isState ? flags >> (8 - format.StateBits) : Numbers.Read(format.Number, octets);
        var quality = (PointQuality)(flags & (0xFF >> format.StateBits));
        octets = octets[Numbers.SizeOf(format.Number)..];

        var milliseconds = format.Time switch
        {
            TimeKind.Absolute => Timestamps.Read(octets),
            TimeKind.Relative => commonTime + BinaryPrimitives.ReadUInt16LittleEndian(octets),
            _ => null,
        };
        return new(format.Type, index, value, quality, milliseconds is { } known ? Timestamps.TimeOf(known) : null);
    }
}

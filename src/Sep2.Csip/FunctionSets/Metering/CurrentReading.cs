using System.Buffers.Binary;

namespace Sep2.Csip;

/// <summary>
/// The stored form of a register's current Reading, which each post replaces. A usual reading is a few bytes. Any other
/// is XML, as all were in format 1.
/// </summary>
/// <remarks>
/// The first byte is <see cref="Parts"/>, which is never the <c>&lt;</c> that XML begins with. Then come the value in 8
/// bytes, the period's start in 8 and its duration in 4, all little-endian, and the 2 bytes of the quality flags.
/// </remarks>
internal static class CurrentReading
{
    private const int LongestForm = 23;

    [Flags]
    private enum Parts : byte
    {
        ValueOnly = 0,
        Period = 1,
        Quality = 2,
    }

    public static bool IsUsual(WireReading reading) =>
        reading
            is {
                Value: not null,
                QualityFlags: null or { Length: 2 },
                ConsumptionBlock: null,
                TouTier: null,
                LocalID: null,
                Subscribable: null
            };

    public static byte[] Encode(WireReading reading)
    {
        if (!IsUsual(reading))
        {
            return SepXml.ToBytes(reading, Edition.Sep2018);
        }

        Span<byte> bytes = stackalloc byte[LongestForm];
        var parts = Parts.ValueOnly;
        BinaryPrimitives.WriteInt64LittleEndian(bytes[1..], reading.Value!.Value);
        var length = 9;
        if (reading.TimePeriod is { } period)
        {
            parts |= Parts.Period;
            BinaryPrimitives.WriteInt64LittleEndian(bytes[length..], period.Start);
            BinaryPrimitives.WriteUInt32LittleEndian(bytes[(length + 8)..], period.Duration);
            length += 12;
        }

        if (reading.QualityFlags is { } flags)
        {
            parts |= Parts.Quality;
            flags.CopyTo(bytes[length..]);
            length += 2;
        }

        bytes[0] = (byte)parts;
        return bytes[..length].ToArray();
    }

    public static WireReading Decode(DeviceDocument document)
    {
        ReadOnlySpan<byte> bytes = document.Content;
        var parts = (Parts)bytes[0];
        if (parts > (Parts.Period | Parts.Quality))
        {
            return document.Read<WireReading>();
        }

        var reading = new WireReading { Value = BinaryPrimitives.ReadInt64LittleEndian(bytes[1..]) };
        if (parts.HasFlag(Parts.Period))
        {
            reading.TimePeriod = new()
            {
                Start = BinaryPrimitives.ReadInt64LittleEndian(bytes[9..]),
                Duration = BinaryPrimitives.ReadUInt32LittleEndian(bytes[17..]),
            };
        }

        if (parts.HasFlag(Parts.Quality))
        {
            reading.QualityFlags = bytes[^2..].ToArray();
        }

        return reading;
    }
}

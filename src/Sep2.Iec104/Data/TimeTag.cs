using System.Buffers.Binary;

namespace Sep2.Iec104;

/// <summary>CP56Time2a: a wall-clock time from 2000 to 2099 in a zone that both ends must agree on.</summary>
internal static class TimeTag
{
    public const int Size = 7;
    private const byte InvalidBit = 0x80;
    private const byte SummerBit = 0x80;

    /// <summary>Null if the tag is marked invalid or names no instant.</summary>
    public static DateTimeOffset? Read(ReadOnlySpan<byte> tag, TimeZoneInfo zone)
    {
        int milliseconds = BinaryPrimitives.ReadUInt16LittleEndian(tag);
        var (minute, hour, day, month, year) = (
            tag[2] & 0x3F,
            tag[3] & 0x1F,
            tag[4] & 0x1F,
            tag[5] & 0x0F,
            2000 + (tag[6] & 0x7F)
        );
        if (
            (tag[2] & InvalidBit) != 0
            || milliseconds > 59_999
            || minute > 59
            || hour > 23
            || year > 2099
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
        )
        {
            return null;
        }

        var wall = new DateTime(year, month, day, hour, minute, 0).AddTicks(
            milliseconds * TimeSpan.TicksPerMillisecond
        );
        if (ReferenceEquals(zone, TimeZoneInfo.Utc))
        {
            return new DateTimeOffset(wall.Ticks, TimeSpan.Zero);
        }

        if (WallClock.PassesOf(wall, zone) is not var (first, last))
        {
            return null;
        }

        // Many devices never set the summer bit, so it decides only the hour that occurs twice.
        return ((tag[3] & SummerBit) != 0 ? first : last).ToUniversalTime();
    }

    /// <summary>A missing time, or one outside the century, is written as an invalid tag.</summary>
    public static void Write(Span<byte> tag, DateTimeOffset? time, TimeZoneInfo zone)
    {
        var utc = ReferenceEquals(zone, TimeZoneInfo.Utc);
        var wall =
            time is not { } instant ? default
            : utc ? instant.UtcDateTime
            : TimeZoneInfo.ConvertTime(instant, zone).DateTime;
        var (year, month, day) = wall;
        if (year is < 2000 or > 2099)
        {
            ReadOnlySpan<byte> invalid = [0, 0, InvalidBit, 0, 1, 1, 0];
            invalid.CopyTo(tag);
            return;
        }

        BinaryPrimitives.WriteUInt16LittleEndian(tag, (ushort)(wall.Ticks / TimeSpan.TicksPerMillisecond % 60_000));
        tag[2] = (byte)wall.Minute;
        tag[3] = (byte)(wall.Hour | (!utc && WallClock.IsSummer(time.GetValueOrDefault(), zone) ? SummerBit : 0));
        tag[4] = (byte)day; // The day of the week stays 0, "not used".
        tag[5] = (byte)month;
        tag[6] = (byte)(year - 2000);
    }
}

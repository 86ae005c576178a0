namespace Sep2.Csip;

/// <summary>Conversions between the wire's scalars and the fleet's.</summary>
internal static class WireValues
{
    public static readonly long LastSecond = DateTimeOffset.MaxValue.AddYears(-200).ToUnixTimeSeconds();

    /// <summary>Bit 0 is the lowest of the last byte, however many bytes were sent.</summary>
    public static bool HasBit(this byte[]? bitmap, int bit) =>
        bit / 8 < bitmap?.Length && (bitmap[^(1 + (bit / 8))] & (1 << (bit % 8))) != 0;

    public static DateTimeOffset TimeOf(long seconds, string element) =>
        seconds >= 0 && seconds <= LastSecond
            ? DateTimeOffset.FromUnixTimeSeconds(seconds)
            : throw Refused.Value($"{element} is {seconds}, which is no time in seconds since 1970.");

    public static sbyte Multiplier(sbyte multiplier, string element) =>
        multiplier is >= -9 and <= 9
            ? multiplier
            : throw Refused.Value($"{element} has the multiplier {multiplier}; it must be from -9 to 9.");

    /// <summary>The number that a value and its multiplier stand for.</summary>
    public static decimal Scaled(long value, sbyte multiplier, string element) =>
        WireModes.Scaled(value, Multiplier(multiplier, element));

    public static ActivePower PowerOf(decimal watts)
    {
        var (value, multiplier) = Fit(watts, short.MaxValue);
        return new() { Value = (short)value, Multiplier = multiplier };
    }

    /// <summary>A value and multiplier in 16 bits. What does not fit is moved towards zero, so that no limit is exceeded.</summary>
    public static (int Value, sbyte Multiplier) Fit(decimal value, int max)
    {
        sbyte multiplier = 0;
        for (; value != decimal.Truncate(value) && Math.Abs(value) * 10 <= max && multiplier > -9; multiplier--)
        {
            value *= 10;
        }

        for (; Math.Abs(decimal.Truncate(value)) > max; multiplier++)
        {
            value /= 10;
        }

        return ((int)value, multiplier);
    }
}

using System.Security.Cryptography;
using System.Text;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>The wire's scalars, as a client reads and writes them.</summary>
internal static class Wire
{
    // Far enough from the end of time for a duration of 32 bits.
    private const long LastSecond = 200_000_000_000;

    public static bool HasBit(this byte[]? bitmap, int bit) =>
        bit / 8 < bitmap?.Length && (bitmap[^(1 + (bit / 8))] & (1 << (bit % 8))) != 0;

    public static byte[] Bitmap(IEnumerable<int> bits, int length)
    {
        var bitmap = new byte[length];
        foreach (var bit in bits)
        {
            bitmap[^(1 + (bit / 8))] |= (byte)(1 << (bit % 8));
        }

        return bitmap;
    }

    public static DateTimeOffset TimeOf(long seconds) =>
        DateTimeOffset.FromUnixTimeSeconds(Math.Clamp(seconds, 0, LastSecond));

    /// <exception cref="InvalidDataException">The multiplier is out of range.</exception>
    public static decimal Scaled(long value, sbyte multiplier) => WireModes.Scaled(value, multiplier);

    /// <summary>A value of 15 bits and its multiplier.</summary>
    public static (short Value, sbyte Multiplier) Fit(double value)
    {
        sbyte multiplier = 0;
        for (; Math.Abs(value) > short.MaxValue && multiplier < 9; multiplier++)
        {
            value /= 10;
        }

        return ((short)Math.Clamp(Math.Round(value), -short.MaxValue, short.MaxValue), multiplier);
    }

    /// <summary>The same for the same name, so that a restart finds its mirrors again. We have no enterprise number.</summary>
    public static byte[] MridOf(string name) => [.. SHA256.HashData(Encoding.UTF8.GetBytes(name))[..12], 0, 0, 0, 0];

    public static Key KeyOf(string name) => Key.DerivedFrom(Encoding.UTF8.GetBytes(name));

    /// <summary>A rate of zero would be a busy loop, and timers do not reach beyond weeks.</summary>
    public static TimeSpan Rate(uint? seconds) => TimeSpan.FromSeconds(Math.Clamp(seconds ?? 900, 1, Rates.MaxSeconds));

    public static bool TakesSubscriptions(byte? subscribable) => subscribable is 1 or 3;

    public static bool IsBefore2018(this Edition edition) => edition is Edition.Sep204 or Edition.Sep2013;
}

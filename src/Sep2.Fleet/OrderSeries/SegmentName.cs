using System.Globalization;

namespace Sep2.Fleet;

/// <summary>Names one segment for good. Its text is the id of the control that the segment is shown as.</summary>
/// <param name="Start">In Unix seconds.</param>
/// <param name="Added">The sequence of the revision that added it.</param>
public readonly record struct SegmentName(Key Series, long Start, long Added)
{
    /// <returns>Null for any other id.</returns>
    public static SegmentName? Parse(string id)
    {
        if (id.Split('.') is not [var series, var start, var added] || !Key.TryParse(series, out var key))
        {
            return null;
        }

        return TryParseHex(start, out var second) && TryParseHex(added, out var sequence)
            ? new(key, second, sequence)
            : null;
    }

    public Id<Control> ToId() => Id<Control>.Unchecked($"{Series}.{Start:x}.{Added:x}");

    /// <summary>A key that differs between the segments of one device, which is all that deliveries need.</summary>
    public Key ToKey() => new((Series.Bits ^ ((ulong)Added << 32) ^ (uint)Start) << 4 >> 4);

    private static bool TryParseHex(string text, out long number) =>
        long.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out number) && number >= 0;
}

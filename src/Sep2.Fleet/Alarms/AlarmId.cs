using System.Globalization;

namespace Sep2.Fleet;

/// <summary>Names an alarm for good. It holds the alarm's start, by which the archive finds it and lists are sorted.</summary>
public readonly record struct AlarmId(DateTimeOffset Since, Key Key)
{
    internal static IComparer<AlarmId> NewestFirst { get; } =
        Comparer<AlarmId>.Create((one, other) => (other.Since, other.Key).CompareTo((one.Since, one.Key)));

    public static AlarmId? TryParse(string text)
    {
        if (text.Split('-') is not [{ Length: 16 } time, var name] || !Key.TryParse(name, out var key))
        {
            return null;
        }

        var isTime = long.TryParse(time, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var ticks);
        return isTime && ticks >= 0 && ticks <= DateTimeOffset.MaxValue.UtcTicks
            ? new(new(ticks, TimeSpan.Zero), key)
            : null;
    }

    public override string ToString() => $"{Since.UtcTicks:x16}-{Key}";
}

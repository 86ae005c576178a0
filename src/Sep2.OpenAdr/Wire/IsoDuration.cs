using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.OpenAdr;

/// <summary>A duration of ISO 8601, in whole seconds. Months are kept apart, since their length depends on the start.</summary>
internal readonly partial record struct IsoDuration(int Months, long Seconds)
{
    // The standard writes P9999Y for ever, which no calendar type can add to today.
    private const int EndlessYears = 1000;

    public static IsoDuration Endless { get; } = new(EndlessYears * 12, 0);

    public bool IsZero => Months == 0 && Seconds == 0;

    /// <returns>Null for text that is no duration, or a negative one.</returns>
    public static IsoDuration? TryParse(string text)
    {
        if (text.Length > 64 || Form().Match(text) is not { Success: true } match)
        {
            return null;
        }

        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;

        var months = (Part("years") * 12) + Part("months");
        var days = (Part("weeks") * 7) + Part("days");
        var seconds = (days * 86_400) + (Part("hours") * 3600) + (Part("minutes") * 60) + Part("seconds");
        var years = (months / 12) + (seconds / (365 * 86_400));
        return years >= EndlessYears ? Endless : new((int)months, (long)Math.Ceiling(seconds));
    }

    /// <summary>Its end, in Unix seconds like the start. That is <see cref="Segment.Never"/> at the latest.</summary>
    public long After(long start)
    {
        var time = DateTimeOffset.FromUnixTimeSeconds(start);
        return this == Endless || time.Year + (Months / 12) + 1 > DateTimeOffset.MaxValue.Year
            ? Segment.Never
            : Math.Min(Segment.Never, time.AddMonths(Months).ToUnixTimeSeconds() + Seconds);
    }

    [GeneratedRegex(
        @"^P(?=[0-9]|T[0-9])((?<years>[0-9]+)Y)?((?<months>[0-9]+)M)?((?<weeks>[0-9]+)W)?((?<days>[0-9]+)D)?"
            + @"(T((?<hours>[0-9]+)H)?((?<minutes>[0-9]+)M)?((?<seconds>[0-9]+(\.[0-9]+)?)S)?)?\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Form();
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>A time zone as a file names it.</summary>
/// <param name="Seasonal">For an abbreviation such as CET: the offset that it stands for, in one season of the zone.</param>
internal sealed partial record Zone(string Name, TimeZoneInfo Clocks, TimeSpan? Seasonal = null)
{
    // Abbreviations that several countries use, such as CST and IST, are left out.
    private static readonly (string Name, string Home, double? Hours)[] Known =
    [
        ("UTC", "UTC", null),
        ("GMT", "UTC", null),
        ("CET", "Europe/Berlin", 1),
        ("CEST", "Europe/Berlin", 2),
        ("CET/CEST", "Europe/Berlin", null),
        ("MEZ", "Europe/Berlin", 1),
        ("MESZ", "Europe/Berlin", 2),
        ("MEZ/MESZ", "Europe/Berlin", null),
        ("AEST", "Australia/Sydney", 10),
        ("AEDT", "Australia/Sydney", 11),
        ("ACST", "Australia/Adelaide", 9.5),
        ("ACDT", "Australia/Adelaide", 10.5),
        ("AWST", "Australia/Perth", 8),
        ("NZST", "Pacific/Auckland", 12),
        ("NZDT", "Pacific/Auckland", 13),
        ("PST", "America/Los_Angeles", -8),
        ("PDT", "America/Los_Angeles", -7),
        ("EST", "America/New_York", -5),
        ("EDT", "America/New_York", -4),
    ];

    /// <summary>Whether a time's own offset counts where the two differ. A column of zones may only say where a site is.</summary>
    public bool YieldsToOffset { get; init; }

    public static IEnumerable<string> Abbreviations => Known.Select(known => known.Name);

    /// <summary>The zone that a request's <c>timeZone</c> names. Null if it names none.</summary>
    public static TimeZoneInfo? Given(string? name)
    {
        if (name is null)
        {
            return null;
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone)
            ? zone
            : throw FleetException.Invalid("timeZone", "Give an IANA time zone, such as Europe/Berlin.");
    }

    /// <summary>An IANA name, an offset or an abbreviation. Null for other text.</summary>
    public static Zone? Find(string text)
    {
        if (text.Length > Table.MaxValueLength)
        {
            return null;
        }

        if (Within(text) is var (zone, rest) && Headers.Plain(rest).Length == 0)
        {
            return zone;
        }

        var (name, home, hours) = Array.Find(Known, known => Headers.Plain(known.Name) == Headers.Plain(text));
        return name is not null && TimeZoneInfo.TryFindSystemTimeZoneById(home, out var clocks)
            ? new(name, clocks, hours is { } offset ? TimeSpan.FromHours(offset) : null)
            : null;
    }

    /// <summary>The IANA name or the offset in a header, and the header without it.</summary>
    public static (Zone Zone, string Remainder)? Within(string header)
    {
        foreach (Match name in IanaName().Matches(header))
        {
            if (TimeZoneInfo.TryFindSystemTimeZoneById(name.Value, out var clocks))
            {
                return (new(name.Value, clocks), header.Remove(name.Index, name.Length));
            }
        }

        if (Offset().Match(header) is not { Success: true } found)
        {
            return null;
        }

        int Part(string name) =>
            found.Groups[name].Success ? int.Parse(found.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
        var offset = new TimeSpan(Part("h"), Part("m"), 0) * (found.Groups["sign"].Value == "+" ? 1 : -1);
        return offset.Duration() <= TimeSpan.FromHours(14)
            ? (new(found.Value, Fixed(offset)), header.Remove(found.Index, found.Length))
            : null;
    }

    /// <summary>What the name means to someone in the given zone.</summary>
    public Zone AsMeantIn(TimeZoneInfo? given) =>
        (Name, given?.Id) switch
        {
            ("EST" or "EDT", { } id) when id.StartsWith("Australia/", StringComparison.Ordinal) => Find($"A{Name}")
                ?? this,
            ("PST", "Asia/Manila") or ("GMT", "Europe/London" or "Europe/Dublin") => new(Name, given!),
            _ => this,
        };

    /// <summary>The clocks that a local time was read from.</summary>
    /// <param name="given">Decides what an abbreviation means outside its season.</param>
    public TimeZoneInfo ClocksAt(DateTime local, TimeZoneInfo? given)
    {
        if (Seasonal is not { } named)
        {
            return Clocks;
        }

        var usual = Clocks.GetUtcOffset(local);
        if (given?.GetUtcOffset(local) is { } offset && (offset == named || (offset == usual && usual != named)))
        {
            return given;
        }

        return usual == named
            ? Fixed(named)
            : throw new FormatException(
                $"On that day, {Name} could mean UTC{named.TotalHours:+0.#;-0.#} or the clocks of {Clocks.Id}. Name one of those in its place, or give timeZone."
            );
    }

    public bool Fits(DateTimeOffset time) =>
        YieldsToOffset || time.Offset == Seasonal || time.Offset == Clocks.GetUtcOffset(time);

    private static TimeZoneInfo Fixed(TimeSpan offset) =>
        TimeZoneInfo.CreateCustomTimeZone($"{offset}", offset, null, null);

    [GeneratedRegex("[A-Za-z]+(/[A-Za-z_-]*[A-Za-z]){1,2}([-+][0-9]{1,2})?")]
    private static partial Regex IanaName();

    [GeneratedRegex(
        "((UTC|GMT) ?(?<sign>[-+−]) ?(?<h>[0-9]{1,2})(:?(?<m>[0-5][0-9]))?|(?<sign>[-+−])(?<h>[0-9]{2}):?(?<m>[0-5][0-9]))(?![0-9])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Offset();
}

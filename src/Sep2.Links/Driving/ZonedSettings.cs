using System.Text.Json.Serialization;

namespace Sep2.Links;

/// <summary>The settings of a protocol whose times on the wire may name no zone.</summary>
internal abstract record ZonedSettings : DriverSettings
{
    /// <summary>The IANA zone of times on the wire that name none.</summary>
    [JsonPropertyOrder(-1)]
    public string? TimeZone { get; init; }

    public TimeZoneInfo Zone()
    {
        if (TimeZone is null)
        {
            return TimeZoneInfo.Utc;
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(TimeZone, out var zone)
            ? zone
            : throw FleetException.Invalid("link.timeZone", "Give an IANA time zone, such as Europe/Berlin.");
    }
}

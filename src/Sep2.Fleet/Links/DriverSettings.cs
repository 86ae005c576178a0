using System.Reflection;
using System.Text.Json;

namespace Sep2.Fleet;

/// <summary>What a link tells its driver, named as in the API. Each protocol adds its own in a part of this record. Null is the default.</summary>
/// <remarks>A changed link is connected anew, so every property must compare by value.</remarks>
public partial record DriverSettings
{
    public static DriverSettings None { get; } = new();

    /// <summary>How often the device is asked for what it has not sent by itself.</summary>
    public uint? PollSeconds { get; init; }

    /// <summary>The IANA zone of times on the wire that name none.</summary>
    [For(LinkProtocol.Iec104, LinkProtocol.Iec61850)]
    public string? TimeZone { get; init; }

    /// <summary>These settings alone, without what a derived record adds. Null where none is given.</summary>
    public DriverSettings? Given() => new DriverSettings(this) is var own && own != None ? own : null;

    /// <summary>The fields that are given, but mean nothing to the protocol.</summary>
    public IEnumerable<string> ForeignTo(DeviceLink link) =>
        typeof(DriverSettings)
            .GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property =>
                property.GetValue(this) is not null
                && !(property.GetCustomAttribute<ForAttribute>()?.Protocols.Contains(link.Protocol) ?? link.IsDriven())
            )
            .Select(property => JsonNamingPolicy.CamelCase.ConvertName(property.Name));

    public TimeZoneInfo Zone() =>
        TimeZone is null ? TimeZoneInfo.Utc
        : TimeZoneInfo.TryFindSystemTimeZoneById(TimeZone, out var zone) ? zone
        : throw FleetException.Invalid("link.timeZone", "Give an IANA time zone, such as Europe/Berlin.");

    /// <summary>The protocols that have a setting. Without it, every driven one has.</summary>
    [AttributeUsage(AttributeTargets.Property)]
    private sealed class ForAttribute(params LinkProtocol[] protocols) : Attribute
    {
        public LinkProtocol[] Protocols => protocols;
    }
}

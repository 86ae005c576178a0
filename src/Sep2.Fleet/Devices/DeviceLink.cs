using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>Which protocol a device speaks, and how it is reached.</summary>
public sealed record DeviceLink(LinkProtocol Protocol)
{
    private static readonly JsonSerializerOptions SettingsFormat = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        Converters = { new TextConverterFactory(), new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    /// <summary>A 2030.5 client that dials the server itself.</summary>
    public static DeviceLink Direct { get; } = new(LinkProtocol.Sep2);

    public TunnelRoute? Tunnel { get; init; }

    /// <summary>The one certificate, as PEM, that the tunnel's gateway may show. Without it, a renewed one works too.</summary>
    public string? GatewayCertificate { get; init; }

    /// <summary>HOST:PORT, for a device that the server dials.</summary>
    public string? Address { get; init; }

    /// <summary>Another HOST:PORT of the same device, for when <see cref="Address"/> fails.</summary>
    public string? SecondAddress { get; init; }

    /// <summary>TLS with the device itself. In a tunnel, it keeps the gateway from seeing the plaintext.</summary>
    public LinkTls? Tls { get; init; }

    /// <summary>For a forward link: the HOST:PORT that each tunnel is connected to.</summary>
    public string? Backend { get; init; }

    /// <summary>For a forward link: the HOST:PORT on which a back-end reaches a waiting tunnel.</summary>
    public string? Listen { get; init; }

    /// <summary>Lets <see cref="Listen"/> be other than loopback, although that port asks for no credentials.</summary>
    public bool? AllowPlain { get; init; }

    /// <summary>The settings of the protocol's driver. They are null if none is given.</summary>
    [JsonIgnore]
    public DriverSettings? Settings { get; init; }

    // The stored settings do not name their type, since the protocol decides it.
    [JsonInclude]
    [JsonPropertyName("settings")]
    [AuditedAs("")]
    internal object? StoredSettings
    {
        get => Settings;
        init => Settings = value is JsonElement stored ? ReadSettings(stored) : null;
    }

    private DriverSettings? SettingsInForce => Settings ?? Protocol.DefaultSettings;

    /// <summary>The given settings or the default ones, for the driver that knows their type.</summary>
    public TSettings SettingsAs<TSettings>()
        where TSettings : DriverSettings => (TSettings)SettingsInForce!;

    /// <summary>Whether the server is the device's client, and makes it follow its timeline.</summary>
    public bool IsDriven() => Protocol.DefaultSettings is not null;

    /// <summary>Names the connection of a driven link. Devices in the same place share it.</summary>
    public string Place() => Tunnel?.ToString() ?? Address ?? "";

    public bool SharesConnectionWith(DeviceLink other) =>
        IsDriven()
        && this with { Settings = null } == other with { Settings = null }
        && SettingsInForce!.SharesConnectionWith(other.SettingsInForce!);

    /// <summary>How often the device of a driven link is asked for what it has not sent by itself.</summary>
    public TimeSpan PollPeriod() =>
        Settings?.PollSeconds is { } seconds ? TimeSpan.FromSeconds(seconds) : SettingsInForce!.DefaultPollPeriod();

    /// <inheritdoc cref="DriverSettings.RevertAfter"/>
    public TimeSpan? RevertAfter() => SettingsInForce?.RevertAfter();

    /// <inheritdoc cref="DriverSettings.RunsAhead"/>
    public bool RunsAhead() => Protocol == LinkProtocol.Sep2 || SettingsInForce?.RunsAhead() == true;

    private DriverSettings? ReadSettings(JsonElement stored) =>
        Protocol.DefaultSettings is { } defaults
            ? (DriverSettings?)stored.Deserialize(defaults.GetType(), SettingsFormat)
            : throw new JsonException($"A {Protocol} link has no settings.");
}

/// <param name="Certificate">The device's certificate as PEM. Without it, the device shows a trusted one with its LFDI.</param>
public sealed record LinkTls(string? Certificate);

/// <summary>Which links can work. Only those who serve them know.</summary>
public interface ILinkRules
{
    /// <param name="driverFields">The values that were given for drivers' settings, by their names in the API.</param>
    /// <returns>The link in its canonical spelling, with those settings.</returns>
    /// <exception cref="FleetException">It names the field at fault.</exception>
    DeviceLink Check(DeviceLink link, IReadOnlyDictionary<string, object> driverFields);
}

/// <summary>A gateway and the participant endpoint that it dials. Together they identify one controller.</summary>
public sealed record TunnelRoute(PeerId Gateway, string Endpoint)
{
    /// <summary>Stands in for the certificate of a controller that has none, so that its LFDI is stable.</summary>
    public byte[] Identity() => System.Text.Encoding.UTF8.GetBytes($"tunnel/{Gateway}/{Endpoint}");

    public override string ToString() => $"gateway {Gateway} on endpoint '{Endpoint}'";
}

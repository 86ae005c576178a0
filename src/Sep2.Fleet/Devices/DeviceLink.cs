namespace Sep2.Fleet;

/// <summary>Which protocol a device speaks, and how it is reached.</summary>
public sealed record DeviceLink(LinkProtocol Protocol)
{
    /// <summary>A 2030.5 client that dials the server itself.</summary>
    public static DeviceLink Direct { get; } = new(LinkProtocol.Sep2);

    public TunnelRoute? Tunnel { get; init; }

    /// <summary>The one certificate, as PEM, that the tunnel's gateway may show. Without it, a renewed one works too.</summary>
    public string? GatewayCertificate { get; init; }

    /// <summary>HOST:PORT, for a device that the server dials.</summary>
    public string? Address { get; init; }

    /// <summary>TLS with the device itself. In a tunnel, it keeps the gateway from seeing the plaintext.</summary>
    public LinkTls? Tls { get; init; }

    /// <summary>For a forward link: the HOST:PORT that each tunnel is connected to.</summary>
    public string? Backend { get; init; }

    /// <summary>For a forward link: the HOST:PORT on which a back-end reaches a waiting tunnel.</summary>
    public string? Listen { get; init; }

    /// <summary>Lets <see cref="Listen"/> be other than loopback, although that port asks for no credentials.</summary>
    public bool? AllowPlain { get; init; }

    /// <summary>For a device that the server drives.</summary>
    public DriverSettings? Settings { get; init; }

    /// <summary>Whether the server is the device's client, and makes it follow its timeline.</summary>
    public bool IsDriven() => Protocol is not (LinkProtocol.Sep2 or LinkProtocol.Forward);

    /// <summary>Names the connection of a driven link. Devices in the same place share it.</summary>
    public string Place() => Tunnel?.ToString() ?? Address ?? "";

    public bool SharesConnectionWith(DeviceLink other) =>
        IsDriven() && this with { Settings = null } == other with { Settings = null };

    /// <summary>A 104 plant sends its changes by itself, so it is asked less often.</summary>
    public TimeSpan PollPeriod() =>
        TimeSpan.FromSeconds(Settings?.PollSeconds ?? (Protocol == LinkProtocol.Iec104 ? 60u : 10u));

    /// <summary>How long a SunSpec device keeps a control without us.</summary>
    public TimeSpan RevertAfter() =>
        TimeSpan.FromSeconds(Settings?.RevertSeconds ?? DriverSettings.DefaultRevertSeconds);

    /// <summary>Whether the device is told of controls in advance, and so follows them without contact.</summary>
    public bool RunsAhead() => Protocol is LinkProtocol.Sep2 or LinkProtocol.Iec61850 || Settings?.Schedule is not null;
}

/// <param name="Certificate">The device's certificate as PEM. Without it, the device shows a trusted one with its LFDI.</param>
public sealed record LinkTls(string? Certificate);

/// <summary>Which links can work. Only those who serve them know.</summary>
public interface ILinkRules
{
    /// <returns>The link in its canonical spelling.</returns>
    /// <exception cref="FleetException">It names the field at fault.</exception>
    DeviceLink Check(DeviceLink link);
}

public enum LinkProtocol
{
    Sep2,
    Forward,
    Iec104,
    Iec61850,
    Sunspec,
}

/// <summary>A gateway and the participant endpoint that it dials. Together they identify one controller.</summary>
public sealed record TunnelRoute(PeerId Gateway, string Endpoint)
{
    /// <summary>Stands in for the certificate of a controller that has none, so that its LFDI is stable.</summary>
    public byte[] Identity() => System.Text.Encoding.UTF8.GetBytes($"tunnel/{Gateway}/{Endpoint}");

    public override string ToString() => $"gateway {Gateway} on endpoint '{Endpoint}'";
}

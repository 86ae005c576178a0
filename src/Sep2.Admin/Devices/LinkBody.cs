using Sep2.Pki;

namespace Sep2.Admin;

internal sealed record LinkBody : DriverSettings
{
    public LinkBody() { }

    private LinkBody(DriverSettings settings)
        : base(settings) { }

    public LinkProtocol? Protocol { get; init; }

    public TunnelBody? Tunnel { get; init; }

    /// <summary>HOST:PORT, for a device that the server dials.</summary>
    public string? Address { get; init; }

    public TlsJson? Tls { get; init; }

    /// <summary>For a forward link: the HOST:PORT that each tunnel is connected to.</summary>
    public string? Backend { get; init; }

    /// <summary>For a forward link: the IP:PORT on which a back-end reaches a waiting tunnel.</summary>
    public string? Listen { get; init; }

    /// <summary>Lets <see cref="Listen"/> be other than loopback.</summary>
    public bool? AllowPlain { get; init; }

    public static LinkBody? Of(DeviceLink link) =>
        link == DeviceLink.Direct
            ? null
            : new(link.Settings ?? None)
            {
                Protocol = link.Protocol,
                Tunnel = link.Tunnel is { } route
                    ? new()
                    {
                        Gateway = route.Gateway.Text,
                        Endpoint = route.Endpoint,
                        Certificate = link.GatewayCertificate,
                    }
                    : null,
                Address = link.Address,
                Tls = link.Tls is null ? null : new(link.Tls),
                Backend = link.Backend,
                Listen = link.Listen,
                AllowPlain = link.AllowPlain,
            };

    /// <summary>The leaf alone, so that a key that was pasted along with it is never stored.</summary>
    public static string? Leaf(string field, string? pem) =>
        pem is null ? null : StrictJson.Parse(field, () => Certificate.ParsePem(pem)[0].ToPem());

    public DeviceLink ToLink(TunnelEndpoints endpoints) =>
        new(Protocol ?? LinkProtocol.Sep2)
        {
            Tunnel = Tunnel?.ToRoute(endpoints),
            GatewayCertificate = Leaf("link.tunnel.certificate", Tunnel?.Certificate),
            Address = Address,
            Tls = Tls?.Value,
            Backend = Backend,
            Listen = Listen,
            AllowPlain = AllowPlain == true ? true : null,
            Settings = Given(),
        };
}

internal sealed record TunnelBody
{
    public required string Gateway { get; init; }

    public string? Endpoint { get; init; }

    /// <summary>PEM. It pins the gateway, which then cannot renew its certificate unnoticed.</summary>
    public string? Certificate { get; init; }

    public TunnelRoute ToRoute(TunnelEndpoints endpoints) =>
        new(
            new(StrictJson.Parse("link.tunnel.gateway", () => GatewayId.Parse(Gateway)).ToString()),
            endpoints.Names.FirstOrDefault(name =>
                name.Equals(Endpoint ?? TunnelEndpoints.Default, StringComparison.OrdinalIgnoreCase)
            )
                ?? throw FleetException.Invalid(
                    "link.tunnel.endpoint",
                    $"The server has no such endpoint. It has: {string.Join(", ", endpoints.Names)}."
                )
        );
}

using System.Text.Json.Serialization.Metadata;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>A link in the API: how the device is reached, and beside that the fields of every driver's settings.</summary>
internal sealed record LinkBody
{
    public LinkProtocol? Protocol { get; init; }

    public TunnelBody? Tunnel { get; init; }

    /// <summary>HOST:PORT, for a device that the server dials.</summary>
    public string? Address { get; init; }

    /// <summary>Another HOST:PORT of the same device, for when the first fails.</summary>
    public string? SecondAddress { get; init; }

    /// <summary>Gives the link a copy of this template's points. It is not kept.</summary>
    public Id<LinkTemplate>? Template { get; init; }

    public TlsJson? Tls { get; init; }

    /// <summary>For a forward link: the HOST:PORT that each tunnel is connected to.</summary>
    public string? Backend { get; init; }

    /// <summary>For a forward link: the IP:PORT on which a back-end reaches a waiting tunnel.</summary>
    public string? Listen { get; init; }

    /// <summary>Lets <see cref="Listen"/> be other than loopback.</summary>
    public bool? AllowPlain { get; init; }

    /// <summary>The values that are given for drivers' settings, by name.</summary>
    internal Dictionary<string, object> DriverFields { get; private init; } = [];

    /// <summary>Gives the body's JSON contract a property for each field that a driver declares.</summary>
    public static void AddDriverFields(JsonTypeInfo contract)
    {
        if (contract.Type != typeof(LinkBody))
        {
            return;
        }

        // Drivers may share a field. If they disagree on its type, the serializer refuses the name that appears twice.
        var fields = LinkProtocol.All.SelectMany(protocol => protocol.Fields);
        foreach (var (name, declared) in fields.DistinctBy(field => (field.Name, field.Property.PropertyType)))
        {
            var property = contract.CreateJsonPropertyInfo(declared.PropertyType, name);
            property.AttributeProvider = declared;
            property.Get = body => ((LinkBody)body).DriverFields.GetValueOrDefault(name);
            property.Set = (body, value) => ((LinkBody)body).SetDriverField(name, value);
            contract.Properties.Add(property);
        }
    }

    public static LinkBody? Of(DeviceLink link) =>
        link == DeviceLink.Direct
            ? null
            : new()
            {
                DriverFields = DriverFieldsOf(link),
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
                SecondAddress = link.SecondAddress,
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
            SecondAddress = SecondAddress,
            Tls = Tls?.Value,
            Backend = Backend,
            Listen = Listen,
            AllowPlain = AllowPlain == true ? true : null,
        };

    private static Dictionary<string, object> DriverFieldsOf(DeviceLink link)
    {
        var given = new Dictionary<string, object>();
        foreach (var (name, property) in link.Protocol.Fields)
        {
            if (link.Settings is { } settings && property.GetValue(settings) is { } value)
            {
                given[name] = value;
            }
        }

        return given;
    }

    private void SetDriverField(string name, object? value)
    {
        if (value is not null)
        {
            DriverFields[name] = value;
        }
    }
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

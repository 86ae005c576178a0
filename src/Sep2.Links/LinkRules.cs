using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Links;

internal sealed class LinkRules(IEnumerable<ILinkDriver> drivers) : ILinkRules
{
    public DeviceLink Check(DeviceLink link, IReadOnlyDictionary<string, object> driverFields)
    {
        if ((TransportFault(link) ?? ForwardFault(link) ?? ForeignField(link, driverFields)) is var (field, cause))
        {
            throw FleetException.Invalid($"link.{field}", cause);
        }

        link = link with { Settings = SettingsOf(link.Protocol, driverFields) };
        if (link.Settings?.PollSeconds is 0 or > 86_400)
        {
            throw FleetException.Invalid("link.pollSeconds", "It is from 1 to 86400.");
        }

        drivers.FirstOrDefault(driver => driver.Protocol == link.Protocol)?.Check(link);

        // Without a tunnel, 2030.5 runs over TLS anyway.
        return link.Protocol == LinkProtocol.Sep2 && link.Tunnel is null
            ? DeviceLink.Direct
            : link with
            {
                Address = Dialled("address", link.Address),
                SecondAddress = SecondAddressOf(link),
                Backend = Dialled("backend", link.Backend),
                Listen = Offered(link),
            };
    }

    private static (string, string)? TransportFault(DeviceLink link) =>
        link switch
        {
            { GatewayCertificate: { } pem }
                when SmPkiName.GatewayOf(Certificate.ParsePem(pem)[0])?.ToString() != link.Tunnel!.Gateway.Text => (
                "tunnel.certificate",
                $"This is not a certificate of gateway {link.Tunnel.Gateway}."
            ),
            { Address: null, SecondAddress: not null } => ("secondAddress", "It goes with link.address."),
            { Address: not null } when link.Protocol == LinkProtocol.Sep2 => (
                "address",
                "A 2030.5 device dials the server, so its link has no address."
            ),
            { Tunnel: null, Tls.Certificate: not null } when link.Protocol == LinkProtocol.Sep2 => (
                "tls",
                "A direct 2030.5 device shows a certificate from a trusted CA; none can be pinned."
            ),
            { Tunnel: null } when link.Protocol == LinkProtocol.Forward => ("tunnel", "A forward link needs a tunnel."),
            { Address: not null } when link.Protocol == LinkProtocol.Forward => (
                "address",
                "A forward link's device is reached by its tunnel. Give the back-end's address as link.backend."
            ),
            _ when link.Protocol != LinkProtocol.Sep2 && link.Address is null == link.Tunnel is null => (
                "address",
                "A link has either an address or a tunnel."
            ),
            _ => null,
        };

    private static (string, string)? ForwardFault(DeviceLink link) =>
        link switch
        {
            not { Backend: null, Listen: null } when link.Protocol != LinkProtocol.Forward => (
                link.Backend is null ? "listen" : "backend",
                "Only a forward link has this field."
            ),
            _ when link.Protocol == LinkProtocol.Forward && link.Backend is null == link.Listen is null => (
                "backend",
                "A forward link has either a backend, to which each tunnel is connected, or a listen address, on which a back-end reaches the tunnel."
            ),
            { Listen: null, AllowPlain: true } => ("allowPlain", "It goes with link.listen."),
            _ => null,
        };

    private static (string, string)? ForeignField(DeviceLink link, IReadOnlyDictionary<string, object> given)
    {
        var foreign = LinkProtocol
            .All.SelectMany(protocol => protocol.Fields.Select(field => field.Name))
            .Except(link.Protocol.Fields.Select(field => field.Name))
            .FirstOrDefault(given.ContainsKey);
        return foreign is null ? null : (foreign, "A link of this protocol has no such field.");
    }

    private static DriverSettings? SettingsOf(LinkProtocol protocol, IReadOnlyDictionary<string, object> given)
    {
        if (given.Count == 0)
        {
            return null;
        }

        var settings = protocol.DefaultSettings! with { };
        foreach (var (name, property) in protocol.Fields)
        {
            property.SetValue(settings, given.GetValueOrDefault(name));
        }

        return settings;
    }

    private static string? SecondAddressOf(DeviceLink link)
    {
        var second = Dialled("secondAddress", link.SecondAddress);
        return second is not null && second == Dialled("address", link.Address)
            ? throw FleetException.Invalid("link.secondAddress", "It is the same as link.address.")
            : second;
    }

    private static string? Dialled(string field, string? text)
    {
        if (text is null)
        {
            return null;
        }

        if (Parse(field, text) is { Port: > 0 } address)
        {
            return $"{address}";
        }

        throw FleetException.Invalid($"link.{field}", "The port is from 1 to 65535.");
    }

    private static string? Offered(DeviceLink link) =>
        link.Listen is null
            ? null
            : Parse("listen", link.Listen) switch
            {
                { IsLoopback: false, Address: null } => throw FleetException.Invalid(
                    "link.listen",
                    "Give an IP address of the server, not a name."
                ),
                { IsLoopback: false } when link.AllowPlain is null => throw FleetException.Invalid(
                    "link.listen",
                    "Whoever reaches this port reaches the device, without TLS or a password. Use a loopback address, or set link.allowPlain."
                ),
                var address => $"{address}",
            };

    private static HostPort Parse(string field, string text)
    {
        try
        {
            return HostPort.Parse(text);
        }
        catch (FormatException cause)
        {
            throw FleetException.Invalid($"link.{field}", cause.Message);
        }
    }
}

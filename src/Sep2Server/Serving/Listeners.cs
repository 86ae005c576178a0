using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.Pki;
using Sep2.Stations;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2Server.Commands;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>Marks a connection that may reach the API.</summary>
internal sealed class AdminConnection;

/// <param name="Setting">The key that gives its address.</param>
/// <param name="Form">Its URL, with <c>{0}</c> for the address.</param>
internal sealed record Listener(string Setting, string Purpose, string Form, ListenOptions Options)
{
    /// <summary>Once it is bound, with the port that the system chose for port 0.</summary>
    public IPEndPoint Address => Options.IPEndPoint!;

    public string Url => Form.Replace("{0}", Address.ToString(), StringComparison.Ordinal);
}

/// <summary>The server's ports, and what each makes of a connection.</summary>
internal sealed class Listeners(
    ServerSettings settings,
    DeviceTls deviceTls,
    LiveTrust trust,
    ClosablePorts closable,
    TimeProvider clock
)
{
    /// <summary>After an outage, a fleet dials faster than it is accepted.</summary>
    public const int Backlog = 4096;

    private readonly List<Listener> _all = [];
    private readonly HandshakeGate _handshakes = new(settings.Limits.Handshakes);
    private readonly SlotPool<Lfdi> _connections = new(settings.Limits.DeviceConnections());

    public IReadOnlyList<Listener> All => _all;

    public Listener this[string setting] => _all.Single(listener => listener.Setting == setting);

    public static Socket Bind(EndPoint address)
    {
        try
        {
            return SocketTransportOptions.CreateDefaultBoundListenSocket(address);
        }
        catch (SocketException failure)
        {
            var remedy =
                failure.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? "Stop what uses that port, or change"
                    : "Change";
            throw new CommandException(
                $"Cannot listen on {address}: {failure.Message}. {remedy} the Listen setting that names it.",
                failure
            );
        }
    }

    public Uri Console => new(new(this["Admin:Listen"].Url), "/");

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        HttpLimits.Apply(kestrel);

        Add(kestrel, "Devices:Listen", "IEEE 2030.5", "https://{0}/sep2/dcap", settings.Devices.Listen, port =>
            port.Use(next => connection => Mark(connection, next, _handshakes))
                .UseMutualTls(_ => deviceTls.OfPort)
                .Use(next => connection => HoldSlotAsync(connection, next))
        );

        foreach (var (name, tunnel) in settings.Tunnels)
        {
            Add(kestrel, $"Tunnels:{name}:Listen", "gateways", "{0}", tunnel.Listen!, port =>
                port.Use(next => connection => Mark(connection, next, _handshakes))
                    .UseTunnels(name)
                    .Use(next =>
                        connection =>
                            Mark(
                                connection,
                                next,
                                new Peer(
                                    connection.Features.Get<ITlsPeerFeature>()?.Certificate.Lfdi,
                                    new TunnelRoute(
                                        new(connection.Features.Get<ITunnelFeature>()!.Gateway.ToString()),
                                        name
                                    )
                                )
                            )
                    )
            );
        }

        if (settings.Devices.Proxy is { Listen: { } proxied } proxy)
        {
            var access = new ProxyAccess(proxy.Networks, proxy.Header);
            Add(kestrel, "Devices:Proxy:Listen", "proxies", "http://{0}/sep2/dcap", proxied, port =>
                port.UseCap(settings.Limits.DeviceConnections(), "Limits:Connections")
                    .Use(next => connection => Mark(connection, next, access))
            );
        }

        if (settings.Devices.Redirect is { Listen: { } plain, To: var to })
        {
            Add(kestrel, "Devices:Redirect:Listen", "a redirect to HTTPS", "http://{0}", plain, port =>
                port.UseCap(settings.Limits.AdminConnections, "Limits:AdminConnections")
                    .Use(next =>
                        connection =>
                            Mark(connection, next, new RedirectConnection(to, this["Devices:Listen"].Address.Port))
                    )
            );
        }

        foreach (var (name, station) in settings.Stations)
        {
            Add(kestrel, $"Stations:{name}:Listen", $"group {station.Group}", "{0}", station.Listen!, port =>
                port.UseStation(name)
            );
        }

        var https = AdminTls.Of(settings.Admin, trust, clock);
        Add(
            kestrel,
            "Admin:Listen",
            "the API",
            https is null ? "http://{0}/api/v1" : "https://{0}/api/v1",
            settings.Admin.Listen,
            port =>
            {
                port.UseCap(settings.Limits.AdminConnections, "Limits:AdminConnections");
                https?.Secure(port);
                port.Use(next => connection => Mark(connection, next, new AdminConnection()));
            }
        );
    }

    private static Task Mark<T>(ConnectionContext connection, ConnectionDelegate next, T feature)
    {
        connection.Features.Set(feature);
        return next(connection);
    }

    private async Task HoldSlotAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        var lfdi = connection.Features.Get<ITlsPeerFeature>()!.Certificate.Lfdi;
        using var slot = _connections.Take(lfdi, connection.CloseSoon);
        await Mark(connection, next, new Peer(lfdi, null));
    }

    private void Add(
        KestrelServerOptions kestrel,
        string setting,
        string purpose,
        string form,
        IPEndPoint address,
        Action<ListenOptions> configure
    )
    {
        if (address.Port != 0 && _all.Find(other => other.Address.Equals(address)) is { } taken)
        {
            throw new CommandException($"{taken.Setting} and {setting} are both {address}. Give each its own port.");
        }

        kestrel.Listen(address, port =>
        {
            port.Protocols = HttpProtocols.Http1;
            if (settings.Storage.Postgres is not null && !ReferenceEquals(address, settings.Admin.Listen))
            {
                port.Use(next => connection => closable.EndOnCloseAsync(connection, next));
            }

            if (settings.ProxyProtocol.For(setting, clock) is { } protocol)
            {
                port.UseProxyProtocol(protocol);
            }

            configure(port);
            _all.Add(new(setting, purpose, form, port));
        });
    }
}

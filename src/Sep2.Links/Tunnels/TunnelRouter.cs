using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Hands each tunnel to whatever its device's link calls for.</summary>
internal sealed class TunnelRouter(
    TunnelRegistry registry,
    LinkSecurity security,
    DeviceIndex deviceIndex,
    IOwnership ownership,
    LinkOptions options,
    PeerWatch watch,
    TimeProvider clock
)
{
    private static readonly CloseReason Stopping = new(CloseKind.Stopping, "the server is stopping");

    public IConnectionBuilder AddTo(IConnectionBuilder builder, string name)
    {
        var endpoint = options.Endpoint(name)!;
        var gateways = new SmPkiValidator(endpoint.Trust, SmPkiRole.Gateway, clock)
        {
            Revocations = endpoint.Revocations,
        };
        return builder
            .UseParticipantEndpoint(() =>
                new ParticipantEndpoint(name, endpoint.Credential(), gateways, clock)
                {
                    Watch = watch,
                    Pins = gateway =>
                        deviceIndex.Find(new TunnelRoute(new(gateway.ToString()), name))?.Device.Link.GatewayCertificate
                            is { } pem
                            ? [Certificate.ParsePem(pem)[0]]
                            : null,
                    Closed = registry.Closed,
                    Refused = (_, failure) => registry.Refused(name, failure),
                }
            )
            .Use(http => connection => RouteAsync(connection, endpoint, http));
    }

    private static CancellationTokenRegistration CutOnStop(ConnectionContext connection, ITunnelFeature tunnel) =>
        connection
            .Features.Get<IConnectionLifetimeNotificationFeature>()
            ?.ConnectionClosedRequested.UnsafeRegister(state => ((ITunnelFeature)state!).Close(Stopping), tunnel)
        ?? default;

    private async Task RouteAsync(ConnectionContext connection, EndpointOptions endpoint, ConnectionDelegate http)
    {
        var tunnel = connection.Features.Get<ITunnelFeature>()!;
        var device = registry.Admit(tunnel, endpoint.MaxParallel).Device;
        using (CutOnStop(connection, tunnel))
        {
            if (device is { Enabled: true })
            {
                await ClaimAsync(tunnel, device, endpoint);
            }

            if (device is not null && device.Link.Protocol != LinkProtocol.Sep2)
            {
                await CarryAsync((TlsConnection)connection.Transport, tunnel, device);
                return;
            }

            // Under HKS4 and HKS5 a tunnel may wait long for its client's next poll, so HTTP's timeouts start with the first byte.
            var first = await connection.Transport.Input.ReadAsync();
            var hasLeft = first.Buffer.IsEmpty;
            connection.Transport.Input.AdvanceTo(first.Buffer.Start);
            if (hasLeft)
            {
                return;
            }
        }

        if (security.Of(device) is { } inner)
        {
            await connection.RunSecuredAsync(inner, http, tunnel.Distrust);
        }
        else
        {
            await http(connection);
        }
    }

    private async Task ClaimAsync(ITunnelFeature tunnel, Device device, EndpointOptions endpoint)
    {
        if (!device.Link.IsDriven())
        {
            // Any node may serve it. The claim only keeps the others from asking the administrator for a tunnel.
            if (endpoint.Administrator is not null)
            {
                _ = ownership
                    .ClaimTunnelAsync(device.Link.Place(), tunnel.Cut)
                    .ContinueWith(claim => claim.Exception, TaskScheduler.Default);
            }

            return;
        }

        try
        {
            if (!await ownership.ClaimTunnelAsync(device.Link.Place(), tunnel.Cut))
            {
                throw new TunnelException(CloseKind.Replaced, "the gateway opened a newer tunnel to another node");
            }
        }
        catch (StoreException failure)
        {
            throw new TunnelException(CloseKind.ClosedLocally, failure.Message);
        }
    }

    private async Task CarryAsync(TlsConnection outer, ITunnelFeature tunnel, Device device)
    {
        if (!device.Enabled)
        {
            throw new TunnelException(CloseKind.NotAllowed, $"device '{device.Id}' is disabled");
        }

        // A driver knows better when it has heard its device, but nobody reads what a forward link carries.
        if (device.Link.Protocol == LinkProtocol.Forward)
        {
            deviceIndex.Find(device.Key)?.MarkSeen(clock.GetUtcNow());
        }

        if (device.Link.Backend is not { } address)
        {
            await registry.RoomOf(device.Link.Tunnel!).OfferAsync(outer, tunnel, tunnel.Cut);
            return;
        }

        // The controller is the application's client here, and so the TLS client too.
        await using var inner = security.Of(device) is { } settings
            ? await TlsConnection.AcceptAsync(outer, settings, tunnel.Cut)
            : null;
        inner?.Distrusted = tunnel.Distrust;
        await using var backend = await SocketConnection.ConnectAsync(HostPort.Parse(address), clock, tunnel.Cut);
        if (await ForwardPorts.RelayAsync(inner ?? outer, backend, clock, tunnel.Cut) is { } failure)
        {
            tunnel.Close(failure);
        }
    }
}

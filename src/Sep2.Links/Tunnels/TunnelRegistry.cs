using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Every tunnel that is open, by route, and how the last one ended.</summary>
internal sealed class TunnelRegistry
{
    /// <summary>Every gateway in the country is trusted, so only this many unregistered ones are remembered after they have left.</summary>
    public const int MaxStrangers = 10_000;

    private static readonly CloseReason LinkChanged = new(
        CloseKind.ClosedLocally,
        "the device was registered, deleted or given another link"
    );

    private readonly Lock _lock = new();
    private readonly Dictionary<TunnelRoute, RouteState> _routes = [];
    private readonly Dictionary<Key, TunnelRoute> _routeOfDevice = [];
    private readonly Queue<TunnelRoute> _strangers = [];
    private readonly DeviceIndex _deviceIndex;
    private readonly StoreFeed _feed;
    private readonly AuditWriter _audit;
    private readonly TimeProvider _clock;
    private long _count;

    public TunnelRegistry(DeviceIndex deviceIndex, StoreFeed feed, AuditWriter audit, TimeProvider clock)
    {
        _deviceIndex = deviceIndex;
        _feed = feed;
        _audit = audit;
        _clock = clock;
        feed.Applied += Follow;
    }

    public static TunnelRoute RouteOf(ITunnelFeature tunnel) => new(new(tunnel.Gateway.ToString()), tunnel.Endpoint);

    /// <param name="maxParallel">For 2030.5 and forward links. A link that we drive has one tunnel.</param>
    public OpenTunnel Admit(ITunnelFeature feature, int maxParallel)
    {
        var route = RouteOf(feature);
        OpenTunnel tunnel;
        List<OpenTunnel> surplus;
        int limit;
        lock (_lock)
        {
            // Read under the lock, so that a change of the device either is seen here or finds this tunnel.
            var opened = new Stamp(_feed.Sequence, feature.OpenedAt);
            tunnel = new(feature, ++_count, _deviceIndex.Find(route)?.Device, opened);
            var open = StateOf(route).Open;
            open.Add(tunnel);
            limit = tunnel.Device?.Link.IsDriven() == true ? 1 : maxParallel;
            surplus = [.. open.SkipLast(limit)];
            if (tunnel.Device is { } device)
            {
                _routeOfDevice[device.Key] = route;
            }
        }

        Audit("tunnel.opened", route, $"from {feature.RemoteEndPoint}, certificate {feature.Certificate.Fingerprint}");
        surplus.ForEach(old =>
            old.Feature.Close(new(CloseKind.Replaced, $"the gateway opened a newer tunnel, and the limit is {limit}"))
        );
        return tunnel;
    }

    public void Closed(ITunnelFeature feature)
    {
        var route = RouteOf(feature);
        var last = TunnelDirectory.Describe(feature, route) with
        {
            LastClose = TunnelDirectory.Describe(feature.CloseReason!, _clock.GetUtcNow()),
        };
        lock (_lock)
        {
            var state = StateOf(route);
            if (
                state.Open.Find(open => open.Feature == feature) is { } tunnel
                && state.Open.Remove(tunnel)
                && feature is { BytesReceived: > 0, BytesSent: > 0 }
                && !(state.Served?.Sequence > tunnel.Opened.Sequence)
            )
            {
                state.Served = tunnel.Opened;
            }

            if (state.Last is null && _deviceIndex.Find(route) is null)
            {
                Remember(route);
            }

            state.Last = last;
        }

        Audit(
            "tunnel.closed",
            route,
            $"{feature.BytesReceived} bytes in and {feature.BytesSent} out. {feature.CloseReason}"
        );
    }

    /// <summary>Shows the operator why a registered gateway stays away.</summary>
    public void Refused(string endpoint, TlsException failure)
    {
        // Only with these faults does the name come from a certificate that a trusted CA has signed.
        if (
            failure
                is {
                    Fault: CertificateFault.Expired
                        or CertificateFault.NotYetValid
                        or CertificateFault.Revoked
                        or CertificateFault.NotPinned,
                    Certificate: { } certificate
                }
            && SmPkiName.GatewayOf(certificate) is { } gateway
            && new TunnelRoute(new(gateway.ToString()), endpoint) is var route
            && _deviceIndex.Find(route) is not null
        )
        {
            var last = new TunnelStatus("", route, null, IsOpen: false, TunnelDirectory.Describe(certificate))
            {
                LastClose = TunnelDirectory.Describe(CloseReason.Of(failure), _clock.GetUtcNow()),
            };
            lock (_lock)
            {
                StateOf(route).Last = last;
            }
        }
    }

    public WaitingRoom RoomOf(TunnelRoute route)
    {
        lock (_lock)
        {
            return StateOf(route).Room;
        }
    }

    public (bool IsOpen, Stamp? Served) ContactWith(TunnelRoute route)
    {
        lock (_lock)
        {
            return _routes.TryGetValue(route, out var state) ? (state.Open.Count > 0, state.Served) : default;
        }
    }

    public List<(TunnelRoute Route, OpenTunnel[] Open, TunnelStatus? Last)> Snapshot()
    {
        lock (_lock)
        {
            return [.. _routes.Values.Select(state => (state.Route, state.Open.ToArray(), state.Last))];
        }
    }

    private RouteState StateOf(TunnelRoute route) =>
        _routes.TryGetValue(route, out var state) ? state : _routes[route] = new(route);

    private void Remember(TunnelRoute stranger)
    {
        _strangers.Enqueue(stranger);
        if (
            _strangers.Count > MaxStrangers
            && _strangers.Dequeue() is var oldest
            && _deviceIndex.Find(oldest) is null
            && _routes.TryGetValue(oldest, out var state)
        )
        {
            // One that is back is queued again when it leaves.
            state.Last = null;
            if (state.Open.Count == 0)
            {
                _routes.Remove(oldest);
            }
        }
    }

    private void Audit(string action, TunnelRoute route, string detail)
    {
        var device = _deviceIndex.Find(route)?.Device;
        _audit.Add(
            new AuditEntry(action, $"{route}{(device is null ? ", unregistered" : "")}: {detail}")
            {
                Device = device?.Id,
            }
        );
    }

    // A tunnel that no longer suits its link is closed, and the controller opens one that does.
    private void Follow(Commit commit)
    {
        foreach (var device in commit.Writes.Select(write => write.Record).OfType<Device>())
        {
            List<OpenTunnel> unsuited;
            lock (_lock)
            {
                unsuited =
                [
                    .. new[] { device.Link.Tunnel, _routeOfDevice.GetValueOrDefault(device.Key) }
                        .OfType<TunnelRoute>()
                        .SelectMany(route =>
                            _routes
                                .GetValueOrDefault(route)
                                ?.Open.Where(open => !open.Suits(_deviceIndex.Find(route)?.Device))
                            ?? []
                        ),
                ];
                if (_deviceIndex.Find(device.Key) is null)
                {
                    _routeOfDevice.Remove(device.Key);
                }
            }

            var isLeaving = _deviceIndex.Find(device.Key) is not { Device.Enabled: true };
            foreach (var open in unsuited)
            {
                var mustRelease = isLeaving && open.Device?.Link.IsDriven() == true;
                _ = CloseAsync(open, mustRelease ? SharedLink.ReleaseTimeout : TimeSpan.Zero);
            }
        }
    }

    // A plant that was disabled or deleted needs its tunnel to be released. Its driver usually closes that sooner.
    private async Task CloseAsync(OpenTunnel tunnel, TimeSpan delay)
    {
        await Task.Delay(delay, _clock);
        if (delay == TimeSpan.Zero || tunnel.Feature.CloseReason is null)
        {
            tunnel.Feature.Close(LinkChanged);
        }
    }
}

namespace Sep2.Admin;

/// <param name="Open">False for the last tunnel of a controller that has none now.</param>
/// <param name="BytesReceived">Plaintext from the gateway.</param>
internal sealed record TunnelView(
    string Gateway,
    string Endpoint,
    bool Registered,
    Id<Device>? Device,
    bool Open,
    string? Peer,
    DateTimeOffset? OpenedAt,
    long? AgeSeconds,
    long BytesReceived,
    long BytesSent,
    CertificateFacts Certificate,
    TunnelClose? LastClose
)
{
    public static TunnelView Of(TunnelStatus tunnel, DateTimeOffset now) =>
        new(
            tunnel.Route.Gateway.Text,
            tunnel.Route.Endpoint,
            tunnel.Device is not null,
            tunnel.Device,
            tunnel.IsOpen,
            tunnel.Peer,
            tunnel.OpenedAt,
            tunnel.IsOpen ? (long?)(now - tunnel.OpenedAt)?.TotalSeconds : null,
            tunnel.BytesReceived,
            tunnel.BytesSent,
            tunnel.Certificate,
            tunnel.LastClose
        );
}

internal static class TunnelRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/tunnels", List)
            .WithTags("Tunnels")
            .WithSummary("List tunnels, with gateways that are trusted but not registered");
        api.MapGet("/tunnel-endpoints", (Query<Paging> query, ITunnelDirectory tunnels) =>
                query.Value.ById(
                    tunnels.Endpoints.OrderBy(endpoint => endpoint.Name, StringComparer.Ordinal),
                    endpoint => endpoint.Name,
                    endpoint => endpoint
                )
            )
            .WithTags("Tunnels")
            .WithSummary("List the participant endpoints, with their certificates and revocation lists");
    }

    private static Listing<TunnelView> List(Query<TunnelQuery> query, ITunnelDirectory tunnels, TimeProvider clock)
    {
        var (asked, now) = (query.Value, clock.GetUtcNow());
        var matching = tunnels.After(asked.Position(), (device, open) =>
            (asked.Device is null || device == asked.Device)
            && (asked.Registered is null || asked.Registered == device is not null)
            && (asked.Open ?? open) == open
        );
        return asked.Take(matching, tunnel => tunnel.Position, tunnel => TunnelView.Of(tunnel, now));
    }

    private sealed record TunnelQuery : Paging
    {
        public Id<Device>? Device { get; init; }

        public bool? Registered { get; init; }

        public bool? Open { get; init; }
    }
}

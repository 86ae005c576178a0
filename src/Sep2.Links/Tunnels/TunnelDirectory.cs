using System.Text.Json;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>The registry as the API shows it.</summary>
internal sealed class TunnelDirectory(TunnelRegistry registry, DeviceIndex deviceIndex, LinkOptions options)
    : ITunnelDirectory
{
    public IReadOnlyList<EndpointStatus> Endpoints =>
        [
            .. options.Endpoints.Select(endpoint => new EndpointStatus(
                endpoint.Name,
                Describe(endpoint.Credential().Certificate),
                [
                    .. endpoint.Revocations.Status.Select(list => new RevocationListStatus(
                        list.Source,
                        list.ThisUpdate,
                        list.NextUpdate,
                        list.Problem
                    )),
                ]
            )),
        ];

    public static CertificateFacts Describe(Certificate certificate) =>
        new(certificate.CommonName, certificate.SerialNumber, certificate.Fingerprint, certificate.NotAfter);

    public static TunnelClose Describe(CloseReason reason, DateTimeOffset time) =>
        new(time, JsonNamingPolicy.CamelCase.ConvertName($"{reason.Kind}"), reason.Detail);

    public static TunnelStatus Describe(ITunnelFeature tunnel, TunnelRoute route) =>
        new("", route, null, tunnel.CloseReason is null, Describe(tunnel.Certificate))
        {
            Peer = tunnel.RemoteEndPoint?.ToString(),
            OpenedAt = tunnel.OpenedAt,
            BytesReceived = tunnel.BytesReceived,
            BytesSent = tunnel.BytesSent,
        };

    // Certificates are decoded last, and so only for the page that is read.
    public IEnumerable<TunnelStatus> After(string? position, Func<Id<Device>?, bool, bool> matches) =>
        registry
            .Snapshot()
            .SelectMany(state =>
                state
                    .Open.DefaultIfEmpty()
                    .Select(open =>
                        (
                            state.Route,
                            state.Last,
                            Open: open,
                            Position: $"{state.Route.Gateway}.{state.Route.Endpoint}.{open?.Number ?? 0:x12}"
                        )
                    )
            )
            .Where(row =>
                (row.Open is not null || row.Last is not null) && string.CompareOrdinal(row.Position, position) > 0
            )
            .Where(row => matches(deviceIndex.Find(row.Route)?.Device.Id, row.Open is { Feature.CloseReason: null }))
            .OrderBy(row => row.Position, StringComparer.Ordinal)
            .Select(row =>
                (row.Open is null ? row.Last! : Describe(row.Open.Feature, row.Route)) with
                {
                    Position = row.Position,
                    Device = deviceIndex.Find(row.Route)?.Device.Id,
                    LastClose = row.Last?.LastClose,
                }
            );
}

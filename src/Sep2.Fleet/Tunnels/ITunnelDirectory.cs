namespace Sep2.Fleet;

/// <summary>The tunnels of this node since its start.</summary>
public interface ITunnelDirectory
{
    IReadOnlyList<EndpointStatus> Endpoints { get; }

    /// <summary>Every open tunnel, and the last one of each route that has none, in order of <see cref="TunnelStatus.Position"/>.</summary>
    /// <param name="matches">Given a tunnel's device and whether it is open.</param>
    IEnumerable<TunnelStatus> After(string? position, Func<Id<Device>?, bool, bool> matches);
}

/// <param name="Device">Null for a gateway that is trusted but not registered.</param>
public sealed record TunnelStatus(
    string Position,
    TunnelRoute Route,
    Id<Device>? Device,
    bool IsOpen,
    CertificateFacts Certificate
)
{
    public string? Peer { get; init; }

    /// <summary>Null where every handshake was refused.</summary>
    public DateTimeOffset? OpenedAt { get; init; }

    public long BytesReceived { get; init; }

    public long BytesSent { get; init; }

    /// <summary>Of any tunnel on the route.</summary>
    public TunnelClose? LastClose { get; init; }
}

/// <param name="Reason">A name such as <c>closedByPeer</c>.</param>
public sealed record TunnelClose(DateTimeOffset Time, string Reason, string Detail);

/// <param name="Fingerprint">SHA-256, in hexadecimal.</param>
public sealed record CertificateFacts(
    string? CommonName,
    string SerialNumber,
    string Fingerprint,
    DateTimeOffset NotAfter
);

public sealed record EndpointStatus(
    string Name,
    CertificateFacts Certificate,
    IReadOnlyList<RevocationListStatus> RevocationLists
);

/// <param name="Alarm">Why the list may be out of date, or null.</param>
public sealed record RevocationListStatus(
    string Source,
    DateTimeOffset? ThisUpdate,
    DateTimeOffset? NextUpdate,
    string? Alarm
);

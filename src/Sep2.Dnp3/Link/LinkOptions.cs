namespace Sep2.Dnp3;

/// <summary>Sees the octets as they go over the wire. Those of one call need not be one frame.</summary>
public delegate void WireTrace(bool sent, ReadOnlySpan<byte> octets);

/// <summary>What both ends of a connection agree on.</summary>
public sealed record LinkOptions
{
    public const int DefaultPort = 20_000;
    public const int DefaultTlsPort = 19_999;

    public LinkAddress Outstation { get; init; } = new(10);

    public LinkAddress Master { get; init; } = new(1);

    /// <summary>After this much silence the peer is asked for its link status.</summary>
    public TimeSpan KeepAlive { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>If the peer then stays silent for this long, the connection is closed.</summary>
    public TimeSpan KeepAliveTimeout { get; init; } = TimeSpan.FromSeconds(15);

    public WireTrace? Trace { get; init; }

    /// <summary>Hears why octets were dropped without an answer: each cause once, and up to 16 for a connection.</summary>
    public Action<string>? OnDropped { get; init; }
}

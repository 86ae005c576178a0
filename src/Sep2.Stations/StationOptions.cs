using Microsoft.Extensions.Logging;

namespace Sep2.Stations;

/// <summary>What every station has, whatever its protocol. Each protocol derives its own options from it.</summary>
public abstract record StationOptions(string Name, Id<Group> Group) : OrderSource(Name, Group)
{
    /// <summary>Null is plain TCP.</summary>
    public StationTls? Tls { get; init; }

    internal override string Kind => "station";

    internal abstract IStationProtocol Serve(OrderPort port, TimeProvider clock, ILoggerFactory logs);
}

/// <summary>Paths of PEM files.</summary>
/// <param name="Trust">Masters' own certificates, or the authorities that vouch for them. None means the trust store for back-ends.</param>
/// <param name="IsExposed">Whether the station listens beyond loopback.</param>
public sealed record StationTls(string Certificate, string Key, IReadOnlyList<string> Trust, bool IsExposed)
{
    public bool AllowsTls13 { get; init; } = true;
}

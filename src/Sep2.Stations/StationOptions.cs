namespace Sep2.Stations;

/// <summary>What every station has, whatever its protocol. Each protocol derives its own options from it.</summary>
public abstract record StationOptions(string Name, Id<Group> Group)
{
    public bool ReadOnly { get; init; }

    /// <summary>The rank of its set-points and schedules. Null takes the group's.</summary>
    public byte? Primacy { get; init; }

    /// <summary>Its limits and off-switches are binding, and keep each member's lawful minimum.</summary>
    public bool Binding { get; init; }

    /// <summary>How long a set-point holds unless it is replaced. Null is for ever.</summary>
    public TimeSpan? Validity { get; init; }

    /// <summary>The members to load first, in order.</summary>
    public IReadOnlyList<Id<Device>> MeritOrder { get; init; } = [];

    /// <summary>Null is plain TCP.</summary>
    public StationTls? Tls { get; init; }

    internal abstract IStationProtocol Serve(Plant plant, IServiceProvider services);
}

/// <summary>Paths of PEM files.</summary>
/// <param name="Trust">Masters' own certificates, or the authorities that vouch for them. None means the trust store for back-ends.</param>
/// <param name="IsExposed">Whether the station listens beyond loopback.</param>
public sealed record StationTls(string Certificate, string Key, IReadOnlyList<string> Trust, bool IsExposed);

using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>The equipment that a device says it stands for, and how it shares a control among that. The server controls it as one.</summary>
[StoredAs("aggregation")]
public sealed record Aggregation(Key Device) : ClientPart(Device)
{
    public const int MaxMembers = 1000;

    /// <summary>Last changed first.</summary>
    public ImmutableArray<AggregatedMember> Members { get; init; } = [];

    /// <summary>As the device has registered itself. It never is <see cref="Distribution.Priority"/>.</summary>
    public Distribution? Registered { get; init; }

    public AggregationOrder? Priority { get; init; }

    /// <summary>It is by priority exactly while there is an order of priority.</summary>
    public Distribution? DistributionNow() => Priority is null ? Registered : Distribution.Priority;

    protected internal override string Slot() => "aggregation";
}

public sealed record AggregatedMember(PeerId Lfdi, DateTimeOffset Changed)
{
    public bool? Enabled { get; init; }

    /// <summary>The standard's bitmap. See <see cref="DeviceCategories.FromBits"/>.</summary>
    public uint? Categories { get; init; }
}

/// <param name="Mrid">The device's own name for it, in hexadecimal.</param>
/// <param name="Lfdis">The first is used up before the next.</param>
public sealed record AggregationOrder(string Mrid, ImmutableArray<PeerId> Lfdis);

/// <summary>Each value is the standard's number.</summary>
public enum Distribution
{
    Unspecified,

    /// <summary>Each member gets the same value.</summary>
    Uniform,

    /// <summary>Each member gets the same share of its rating.</summary>
    Prorate,
    Priority,
}

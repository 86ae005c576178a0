namespace Sep2.Fleet;

/// <summary>How much load a device says that it could shed.</summary>
/// <param name="Program">The load program that it says so for, or null for any.</param>
[StoredAs("shedAvailability")]
public sealed record ShedAvailability(Key Device, Key? Program) : ClientPart(Device)
{
    /// <summary>A magnitude.</summary>
    public double? SheddableW { get; init; }

    /// <summary>As a share of its present load.</summary>
    public double? SheddablePct { get; init; }

    /// <summary>How long it could go on shedding that much.</summary>
    public uint? DurationSeconds { get; init; }

    protected internal override string Slot() => $"shed/{Program?.ToString() ?? "any"}";
}

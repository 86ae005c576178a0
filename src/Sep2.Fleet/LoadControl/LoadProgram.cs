namespace Sep2.Fleet;

/// <summary>A demand response program, in which a group's members or all devices take part. It holds load controls.</summary>
/// <param name="Primacy">Where load controls of two programs conflict, devices follow the lower.</param>
[StoredAs("loadProgram")]
public sealed record LoadProgram(Key Key, Id<LoadProgram> Id, byte Primacy) : LiveRecord
{
    /// <summary>Null for the whole fleet. It never changes.</summary>
    public Reference<Group>? Group { get; init; }

    public string? Name { get; init; }

    /// <summary>Devices report the share of their load that they could shed whenever that moves by more than this.</summary>
    public decimal? AvailabilityThresholdPct { get; init; }

    /// <summary>The same for the power that they could shed.</summary>
    public decimal? AvailabilityThresholdW { get; init; }

    /// <inheritdoc cref="Fleet.Group.Request"/>
    public Key? Request { get; init; }

    public override string Path() => $"load-program/{Key}";

    public override IEnumerable<string> Claims() => [$"load-program/{Id}"];

    /// <summary>The key of its group, or of the fleet.</summary>
    internal Key Audience() => Group?.Key ?? DeviceProgram.FleetKey;
}

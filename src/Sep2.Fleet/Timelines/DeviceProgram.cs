namespace Sep2.Fleet;

/// <summary>A source of controls for one device: one of its groups, or the device itself.</summary>
/// <param name="Group">Null for the device's own program.</param>
public sealed record DeviceProgram(Group? Group, byte Primacy, ModeSet DefaultControl)
{
    /// <summary>Stands for the device's own program, whichever device that is.</summary>
    public static Key OwnKey => default;

    /// <summary>Stands for the whole fleet, which has controls but no default.</summary>
    public static Key FleetKey => new(1);

    public Key Key => Group?.Key ?? OwnKey;
}

/// <summary>The primacy of each program that a device had from one change on.</summary>
public sealed record Assignment(Stamp Since, IReadOnlyDictionary<Key, byte> Primacies);

namespace Sep2.Csip;

/// <summary>One program of a <see cref="Publication"/>. Nothing in it names a device.</summary>
internal sealed class PublishedProgram(DeviceProgram program, EventList<ControlEvent> events)
{
    public Key Key { get; } = program.Key;

    /// <summary>Null for the device's own program.</summary>
    public Group? Group => program.Group;

    public byte Primacy => program.Primacy;

    /// <summary>Empty where none is published.</summary>
    public ModeSet Default { get; init; } = ModeSet.Empty;

    /// <summary>It has a DefaultDERControl, which is empty only under <see cref="CsipOptions.StrictCsipAus"/>.</summary>
    public bool HasDefault { get; init; }

    /// <summary>It is the device's own program, and has neither an event nor a default that was set on the device.</summary>
    public bool IsUnused => Group is null && events.Count == 0 && program.DefaultControl.IsEmpty;

    /// <summary>The last change to any group that the default may draw on.</summary>
    public long Sequence { get; init; }

    public EventList<ControlEvent> Events => events;
}

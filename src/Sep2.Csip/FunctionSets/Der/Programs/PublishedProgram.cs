namespace Sep2.Csip;

/// <summary>One program of a <see cref="Publication"/>. Nothing in it names a device.</summary>
internal sealed class PublishedProgram(DeviceProgram program, Func<EventList<ControlEvent>> makeEvents)
{
    public PublishedProgram(DeviceProgram program, EventList<ControlEvent> events)
        : this(program, () => events) { }

    public Key Key { get; } = program.Key;

    /// <summary>Null for the device's own program.</summary>
    public Group? Group => program.Group;

    public byte Primacy => program.Primacy;

    /// <summary>Empty where none is published.</summary>
    public ModeSet Default { get; init; } = ModeSet.Empty;

    /// <summary>It has a DefaultDERControl, which is empty only under <see cref="CsipOptions.StrictCsipAus"/>.</summary>
    public bool HasDefault { get; init; }

    /// <summary>It is the device's own program, and has neither an event nor a default that was set on the device.</summary>
    public bool IsUnused => Group is null && program.DefaultControl.IsEmpty && Events.Count == 0;

    /// <summary>The last change to any group that the default may draw on.</summary>
    public long Sequence { get; init; }

    public EventList<ControlEvent> Events => field ??= makeEvents();

    /// <summary>The same program with other events, which are made when they are first asked for.</summary>
    public PublishedProgram WithEvents(Func<EventList<ControlEvent>> make) =>
        new(program, make)
        {
            Default = Default,
            HasDefault = HasDefault,
            Sequence = Sequence,
        };
}

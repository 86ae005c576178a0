namespace Sep2.Csip;

/// <summary>A load control in one device's list.</summary>
internal sealed record LoadEvent(LoadControl Control, byte[] Mrid, DateTimeOffset Shown)
    : PublishedEvent(Mrid, Control.Interval, Control.CreationTime, Shown)
{
    public bool IsMandatory { get; init; }

    public override string Name => Control.Key.ToString();

    public override int? RandomizeStart => Control.Terms.RandomizeStartSeconds;

    public override int? RandomizeDuration => Control.Terms.RandomizeDurationSeconds;

    protected override DateTimeOffset EarliestStart => Control.EarliestStart();

    protected override DateTimeOffset LatestEnd => Control.LatestEnd();

    // Loads that all come back in one second make a peak of their own.
    protected override bool StopsAtRandom => (RandomizeStart ?? 0) != 0 || (RandomizeDuration ?? 0) != 0;
}

/// <summary>The EndDeviceControls of one program.</summary>
internal sealed class EndDeviceControls : EventItems<ServedLoadProgram, LoadEvent>
{
    // Receipt, outcomes, and the customer's opting out and in.
    private static readonly byte[] AllResponses = [0x07];

    protected override EventList<LoadEvent> EventsOf(ServedLoadProgram program) => program.Events;

    protected override Event Show(ListedEvent<LoadEvent> listed, Edition edition)
    {
        var control = listed.Event.Control;
        var wire = LoadActionWire.Write(control.Actions);
        wire.Description = control.Terms.Description ?? control.Id.ToString();
        wire.ResponseRequired = AllResponses;
        wire.DeviceCategory = CategoryBitmaps.Write(
            control.Categories.Aggregate(0u, (bits, category) => bits | (1u << (int)category))
        );
        wire.DrProgramMandatory = listed.Event.IsMandatory;
        wire.LoadShiftForward = control.Terms.IncreasesLoad;
        wire.OverrideDuration = (ushort?)control.Terms.OverrideSeconds;
        return wire;
    }
}

namespace Sep2.Csip;

/// <summary>The DERControls of one program.</summary>
internal sealed class DerControls(ModeWriter modes, CsipOptions options) : EventItems<PublishedProgram, ControlEvent>
{
    // Certification asks for Responses on receipt, on specific outcomes, and on what the user does.
    private static readonly byte[] AllResponses = [0x07];

    // The procedures of CSIP-AUS want exactly receipt and specific outcomes.
    private static readonly byte[] DeviceResponses = [0x03];

    protected override EventList<ControlEvent> EventsOf(PublishedProgram program) => program.Events;

    protected override Event Show(ListedEvent<ControlEvent> listed, Edition edition)
    {
        var control = listed.Event.Control;
        var wire = new DERControl
        {
            Description = control.Description ?? control.Id.ToString(),
            ResponseRequired = options.IsStrict(edition) ? DeviceResponses : AllResponses,
            DERControlBase = modes.BaseOf(listed.Event.Modes, edition, listed.ProgramHref),
        };
        wire.DERControlBase.RampTms = (ushort?)(control.RampSeconds * 100);
        return wire;
    }
}

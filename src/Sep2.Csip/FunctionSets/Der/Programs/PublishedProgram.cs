namespace Sep2.Csip;

/// <summary>One program of a <see cref="Publication"/>. Nothing in it names a device.</summary>
/// <param name="events">In the order of a DERControlList.</param>
/// <param name="asOf">A time within the publication's validity.</param>
internal sealed class PublishedProgram(DeviceProgram program, IReadOnlyList<ControlEvent> events, DateTimeOffset asOf)
{
    // A fleet asks for a handful of pages. Further ones are encoded for each request.
    private const int MaxStencils = 32;

    private volatile (Page Page, XmlListTemplate XmlListTemplate)[] _stencils = [];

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

    public IReadOnlyList<ControlEvent> Events => events;

    public IReadOnlyList<ControlEvent> Active =>
        field ??= [.. events.Where(published => StatusOf(published).State == EventState.Active)];

    /// <summary>A page of its control list, if that has been asked for before.</summary>
    public XmlListTemplate? StencilOf(Page page)
    {
        foreach (var kept in _stencils)
        {
            if (kept.Page == page)
            {
                return kept.XmlListTemplate;
            }
        }

        return null;
    }

    /// <summary>Of two that are kept at once, one may be lost, and is then encoded again.</summary>
    public void Keep(Page page, XmlListTemplate stencil)
    {
        if (page.After is null && _stencils.Length < MaxStencils && StencilOf(page) is null)
        {
            _stencils = [.. _stencils, (page, stencil)];
        }
    }

    public (EventState State, DateTimeOffset Since) StatusOf(ControlEvent published) => published.StatusAt(asOf);
}

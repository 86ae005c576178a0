namespace Sep2.Csip;

/// <summary>The DERControls of one program.</summary>
internal sealed class DerControls(ModeWriter modes, Publications publications, CsipOptions options)
    : IItems<PublishedProgram, ListedEvent>
{
    // Receipt, specific outcomes, and the user's response: what certification asks for.
    private static readonly byte[] AllResponses = [0x07];

    // The procedures of CSIP-AUS want exactly receipt and specific outcomes.
    private static readonly byte[] DeviceResponses = [0x03];

    /// <summary>Clients follow starts and ends by their own clocks, so only new and cancelled events are news.</summary>
    public static string VersionOf(PublishedProgram program) =>
        string.Join(
            ";",
            program.Events.Select(published => $"{published.Name}/{published.CancelledAt?.ToUnixTimeSeconds()}")
        );

    public static ValueTask<object?> EncodedAsync(Node<PublishedProgram> list, Place<PublishedProgram> at, Page page)
    {
        at.Call.FetchSeries();
        return at.Subject.StencilOf(page) is { } stencil
            ? new(stencil.For(at.Device!.Key))
            : EncodeAsync(list, at, page);
    }

    public static Slice<ListedEvent> Active(Place<PublishedProgram> at, Page page)
    {
        at.Call.FetchSeries();
        return Select(at, at.Subject.Active, page);
    }

    public static string HrefOf(Place<PublishedProgram> at, ListedEvent listed) =>
        $"{listed.ProgramHref}/derc/{listed.Event.Name}";

    /// <summary>The events that carry a control to a device now.</summary>
    public IEnumerable<ControlEvent> EventsOf(
        Control control,
        DeviceEntry entry,
        Edition edition,
        DateTimeOffset now
    ) =>
        publications
            .Of(entry, edition, now)
            .Programs.SelectMany(program => program.Events)
            .Where(published => published.Control.Key == control.Key);

    public ValueTask<Slice<ListedEvent>> ListAsync(Place<PublishedProgram> list, Page page)
    {
        list.Call.FetchSeries();
        return new(Select(list, list.Subject.Events, page));
    }

    public ValueTask<ListedEvent?> FindAsync(Place<PublishedProgram> list, ReadOnlyMemory<char> name)
    {
        list.Call.FetchSeries();
        var found = list.Subject.Events.FirstOrDefault(published => name.Span.SequenceEqual(published.Name));
        return new(found is null ? null : Listed(list, found));
    }

    public string NameOf(ListedEvent item) => item.Event.Name;

    public ValueTask<Resource> ShowAsync(Place<ListedEvent> at)
    {
        var (published, edition) = (at.Subject.Event, at.Call.Edition);
        var (state, since) = at.Subject.Program.StatusOf(published);
        var wire = new DERControl
        {
            MRID = published.Mrid,
            Description = published.Control.Description ?? published.Control.Id.ToString(),
            ReplyTo = Hrefs.Responses,
            ResponseRequired = options.IsStrict(edition) ? DeviceResponses : AllResponses,
            CreationTime = published.CreationTime,
            Interval = new()
            {
                Start = published.Interval.Start.ToUnixTimeSeconds(),
                Duration = (uint)published.Interval.Duration.TotalSeconds,
            },
            RandomizeStart = (short?)published.RandomizeStart,
            RandomizeDuration = (short?)published.RandomizeDuration,
            EventStatus = new()
            {
                // 2023 forbids the status "superseded", which only a client that drops overridden events would be served.
                CurrentStatus = (byte)(
                    state == EventState.Superseded && edition == Edition.Sep2023 ? EventState.Cancelled : state
                ),
                DateTime = since.ToUnixTimeSeconds(),
                PotentiallySuperseded = edition == Edition.Sep2023 || published.PotentiallySupersededAt is not null,
                PotentiallySupersededTime =
                    edition == Edition.Sep2023 ? null : published.PotentiallySupersededAt?.ToUnixTimeSeconds(),
            },
            DERControlBase = modes.BaseOf(published.Modes, edition, at.Subject.ProgramHref),
        };
        wire.DERControlBase.RampTms = (ushort?)(published.Control.RampSeconds * 100);
        return new(wire);
    }

    private static async ValueTask<object?> EncodeAsync(
        Node<PublishedProgram> list,
        Place<PublishedProgram> at,
        Page page
    )
    {
        var anyDevice = new Place<PublishedProgram>(
            list,
            at.Call,
            $"{Hrefs.Program(XmlListTemplate.Placeholder, at.Subject.Key)}/derc",
            at.Subject
        )
        {
            Device = at.Device,
        };
        var stencil = new XmlListTemplate(SepXml.ToBytes((await anyDevice.BuildAsync(page))!, at.Call.Edition));
        at.Subject.Keep(page, stencil);
        return stencil.For(at.Device!.Key);
    }

    private static Slice<ListedEvent> Select(
        Place<PublishedProgram> list,
        IReadOnlyList<ControlEvent> events,
        Page page
    ) =>
        page.Of(events, published => published.Interval.Start.ToUnixTimeSeconds())
            .Select(published => Listed(list, published));

    private static ListedEvent Listed(Place<PublishedProgram> list, ControlEvent published) =>
        new(list.Subject, list.Href[..list.Href.LastIndexOf('/')], published);
}

internal sealed record ListedEvent(PublishedProgram Program, string ProgramHref, ControlEvent Event);

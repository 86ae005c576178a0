namespace Sep2.Csip;

/// <summary>
/// The lists of a program's events, with their paging, status and subscriptions. A function set says which events a
/// program has, and what each of them orders.
/// </summary>
/// <typeparam name="TProgram">What the lists belong to, such as a DERProgram.</typeparam>
internal abstract class EventItems<TProgram, TEvent> : IItems<TProgram, ListedEvent<TEvent>>
    where TEvent : PublishedEvent
{
    /// <summary>Declares the list of all events at a segment such as <c>derc</c>, and that of the active ones at <c>actderc</c>.</summary>
    /// <param name="type">The wire class of one event.</param>
    public (Node<TProgram> All, Node<TProgram> Active, Node<ListedEvent<TEvent>> Item) Declare(
        Node<TProgram> program,
        Type type,
        string segment
    )
    {
        var (all, item) = program.List(segment, type, this);
        all.Subscribed(at => EventsOf(at.Subject).Version()).NeverRepeating();
        var active = program.View(
            $"act{segment}",
            item,
            (at, page) => PageOf(at, EventsOf(at.Subject).Active, page),
            (_, listed) => $"{listed.ProgramHref}/{segment}/{listed.Event.Name}",
            $"Active{type.Name}ListLink"
        );
        return (all, active, item);
    }

    /// <summary>
    /// Encodes each page once for all devices that have the same <see cref="EventList{TEvent}"/>. Their lists must lie at
    /// one path below their EndDevices, and differ in nothing else.
    /// </summary>
    public void ShareEncodedPages(Node<TProgram> all) =>
        all.Encoded(
            (at, page, codec) =>
            {
                at.Call.FetchSeries();
                var format = new PageFormat(page, at.Call.Edition, codec);
                var events = EventsOf(at.Subject);
                if (events.FindTemplate(format) is { } template)
                {
                    return new(new EncodedList(template, at.Device!.Key));
                }

                // A list with a series is one device's, which seldom asks for it twice.
                return at.Call.Series.Count > 0 && events.NoteRequest() == 1
                    ? all.BuildAsync(at, page)
                    : EncodeAsync(all, at, format);
            }
        );

    public ValueTask<Slice<ListedEvent<TEvent>>> ListAsync(Place<TProgram> list, Page page) =>
        new(PageOf(list, EventsOf(list.Subject), page));

    public ValueTask<ListedEvent<TEvent>?> FindAsync(Place<TProgram> list, ReadOnlyMemory<char> name)
    {
        list.Call.FetchSeries();
        var found = EventsOf(list.Subject).FirstOrDefault(published => name.Span.SequenceEqual(published.Name));
        return new(
            found is null
                ? null
                : new ListedEvent<TEvent>(found, EventsOf(list.Subject).AsOf, Hrefs.ParentOf(list.Href))
        );
    }

    public string NameOf(ListedEvent<TEvent> item) => item.Event.Name;

    public ValueTask<Resource> ShowAsync(Place<ListedEvent<TEvent>> at) =>
        new(EventWire.Complete(Show(at.Subject, at.Call.Edition), at.Subject.Event, at.Subject.AsOf, at.Call.Edition));

    protected abstract EventList<TEvent> EventsOf(TProgram program);

    /// <summary>The event with what is particular to its kind: its description, what it orders, and the Responses that it asks for.</summary>
    protected abstract Event Show(ListedEvent<TEvent> listed, Edition edition);

    private async ValueTask<object?> EncodeAsync(Node<TProgram> all, Place<TProgram> at, PageFormat format)
    {
        var device = at.Device!;
        var href = at.Href.Replace(
            Hrefs.EndDevice(device.Key),
            Hrefs.EndDevice(IListTemplate.Placeholder),
            StringComparison.Ordinal
        );
        var ofAnyDevice = new Place<TProgram>(all, at.Call, href, at.Subject) { Device = device };
        var template = format.Codec.WriteTemplate((await ofAnyDevice.BuildAsync(format.Page))!, format.Edition);
        EventsOf(at.Subject).Keep(format, template);
        return new EncodedList(template, device.Key);
    }

    private Slice<ListedEvent<TEvent>> PageOf(Place<TProgram> list, IReadOnlyList<TEvent> events, Page page)
    {
        list.Call.FetchSeries();
        var slice = page.Of(events, published => published.Interval.Start.ToUnixTimeSeconds());
        var (asOf, program) = (EventsOf(list.Subject).AsOf, Hrefs.ParentOf(list.Href));
        return slice.Select(published => new ListedEvent<TEvent>(published, asOf, program));
    }
}

/// <summary>An event in the list of one device's program.</summary>
/// <param name="AsOf">The time for which its status is shown.</param>
internal sealed record ListedEvent<TEvent>(TEvent Event, DateTimeOffset AsOf, string ProgramHref)
    where TEvent : PublishedEvent;

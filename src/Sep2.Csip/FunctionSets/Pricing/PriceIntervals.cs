namespace Sep2.Csip;

/// <summary>The TimeTariffIntervals of all of a device's tariffs. Clients reach them through the lists of one tariff.</summary>
internal sealed class PriceIntervals(PublishedTariffs tariffs) : IItems<DeviceEntry, ListedEvent<PriceEvent>>
{
    public const string Segment = "tti";

    private static readonly int DeviceHrefLength = Hrefs.EndDevice(default).Length;
    private static readonly PriceEvents<EventList<PriceEvent>> Events = new(events => events);

    public static string HrefOf(ListedEvent<PriceEvent> listed) =>
        $"{listed.ProgramHref}/{Segment}/{listed.Event.Name}";

    public static Slice<ListedEvent<PriceEvent>> PageOf(Place list, IReadOnlyList<PriceEvent> events, Page page) =>
        page.Of(events, published => published.Priced.Start).Select(published => Listed(list, published));

    public ValueTask<Slice<ListedEvent<PriceEvent>>> ListAsync(Place<DeviceEntry> list, Page page)
    {
        var all = tariffs.Of(list.Subject).SelectMany(tariff => tariffs.Published(tariff, list).Intervals);
        return new(PageOf(list, new EventList<PriceEvent>(all, list.Call.Now), page));
    }

    public ValueTask<ListedEvent<PriceEvent>?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name)
    {
        var found = Key.TryParse(name.Span, out var key)
            ? tariffs.Of(list.Subject).Select(tariff => tariffs.Published(tariff, list).Find(key)).OfType<PriceEvent>()
            : [];
        return new(found.Select(published => Listed(list, published)).FirstOrDefault());
    }

    public string NameOf(ListedEvent<PriceEvent> item) => item.Event.Name;

    public ValueTask<Resource> ShowAsync(Place<ListedEvent<PriceEvent>> at) => Events.ShowAsync(at);

    // The device is taken from the list's URI, which has a placeholder while a page is encoded for many devices.
    private static ListedEvent<PriceEvent> Listed(Place list, PriceEvent published) =>
        new(published, list.Call.Now, list.Href[..DeviceHrefLength]);
}

/// <summary>Writes TimeTariffIntervals. The <c>ProgramHref</c> of each is its EndDevice.</summary>
internal sealed class PriceEvents<TOwner>(Func<TOwner, EventList<PriceEvent>> eventsOf) : EventItems<TOwner, PriceEvent>
{
    private const byte ReceiptAndOutcome = 0x03;

    protected override EventList<PriceEvent> EventsOf(TOwner program) => eventsOf(program);

    protected override Event Show(ListedEvent<PriceEvent> listed, Edition edition)
    {
        var published = listed.Event;
        var wire = new TimeTariffInterval
        {
            ResponseRequired = published.Tariff.AsksForResponses ? [ReceiptAndOutcome] : null,
            TouTier = published.Priced.Tier,
        };
        if (edition == Edition.CsipAus13)
        {
            var tariffHref = $"{listed.ProgramHref}/{PricingFunctionSet.Segment}/{published.Tariff.Key}";
            wire.RateComponentLink = new() { Href = $"{tariffHref}/rc/{published.Position}" };
            wire.ConsumptionTariffIntervalListSummary = PriceBlocks.SummaryOf(listed);
        }

        return wire;
    }
}

namespace Sep2.Csip;

/// <summary>A tariff as it is listed for a while. All devices that have it may share one instance.</summary>
internal sealed class PublishedTariff
{
    public PublishedTariff(Tariff tariff, Edition edition, DateTimeOffset now, PricingMrids mrids)
    {
        Tariff = tariff;
        Mrid = mrids.Of(tariff);
        var events = Enumerable
            .Range(0, tariff.Components.Length)
            .SelectMany(position => EventsOf(tariff, position, edition, now, mrids))
            .ToList();
        Intervals = new(events, now);

        var byPosition = events.ToLookup(published => published.Position);
        Components =
        [
            .. tariff
                .Components.Select(
                    (component, position) =>
                        new PublishedComponent(
                            position,
                            component,
                            mrids.OfComponent(tariff, position),
                            new(byPosition[position], now)
                        )
                )
                .Where(listed => !listed.Component.IsRemoved || listed.Intervals.Count > 0)
                .Reverse(),
        ];

        var step = now.Floor(Tariff.HorizonStep);
        Validity = EventListing.ValidityOf(events, now).Clip(new(step, step + Tariff.HorizonStep));
    }

    public Tariff Tariff { get; }

    public byte[] Mrid { get; }

    /// <summary>Of all components together.</summary>
    public EventList<PriceEvent> Intervals { get; }

    /// <summary>By mRID, descending.</summary>
    public IReadOnlyList<PublishedComponent> Components { get; }

    public Interval Validity { get; }

    private ILookup<Key, PriceEvent> ByKey => field ??= Intervals.ToLookup(published => published.Key);

    public PriceEvent? Find(Key interval) => ByKey[interval].FirstOrDefault();

    public string VersionOfComponents() => string.Join(";", Components.Select(listed => listed.Position));

    private static IEnumerable<PriceEvent> EventsOf(
        Tariff tariff,
        int position,
        Edition edition,
        DateTimeOffset now,
        PricingMrids mrids
    )
    {
        var component = tariff.Components[position];
        var servedUntil = Tariff.ServedUntil(now);
        var intervals = component
            .StandingWithin((now - EventListing.CompletedListed).ToUnixTimeSeconds(), servedUntil)
            .Concat(component.CancelledIntervals().Where(interval => interval.Start < servedUntil));
        foreach (var interval in intervals)
        {
            var key = interval.KeyIn(tariff.Key, position);
            yield return new(mrids.OfInterval(tariff, key), key, tariff, position, interval)
            {
                ListedUntil = EventListing.ListedUntil(interval.Span.End, edition),
                CancelledAt = interval.CancelledAt is { } time ? DateTimeOffset.FromUnixTimeSeconds(time) : null,
            };
        }
    }
}

/// <param name="Position">In its tariff, which is its name in a URI.</param>
internal sealed record PublishedComponent(
    int Position,
    PriceComponent Component,
    byte[] Mrid,
    EventList<PriceEvent> Intervals
);

/// <summary>A TimeTariffInterval.</summary>
/// <param name="Position">That of its component.</param>
internal sealed record PriceEvent(byte[] Mrid, Key Key, Tariff Tariff, int Position, PriceInterval Priced)
    : PublishedEvent(
        Mrid,
        Priced.Span,
        Priced.Issue.CreationTime,
        DateTimeOffset.FromUnixTimeSeconds(Priced.Issue.Time)
    )
{
    public override string Name => Key.ToString();
}

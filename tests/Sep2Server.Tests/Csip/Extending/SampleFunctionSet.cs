using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2Server.Tests.Csip;

/// <summary>A small function set that the server knows nothing of. It serves each device's price periods as a tariff.</summary>
internal sealed class SampleFunctionSet(PricePeriodIndex periods, Mrids mrids, PollRates rates) : IFunctionSet
{
    public static readonly MridKind PeriodKind = new(15);

    private static readonly MridKind TariffKind = new(14);

    public IEnumerable<MridKind> MridKinds => [PeriodKind, TariffKind];

    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<PricePeriodIndex>()
            .AddSingleton<IEventOwner, PricePeriodResponses>()
            .AddSingleton<IRetentionRule, PricePeriodRetention>();

    public void Declare(Node<Caller> root)
    {
        // The link to the tariff comes and goes, which the subscribers of the assignments must hear of.
        var fsa = EndDeviceFunctionSet.DeviceNode(root).Descendant<ProgramSet>("fsa/*");
        fsa.Subscribed(at => $"{HasPeriods(at)}");

        var (tariffs, tariff) = fsa.List("x", typeof(TariffProfile), new Tariffs(periods, mrids));
        tariffs.Polled(rates.Of(null)).When(HasPeriods);
        var component = tariff
            .List("rc", typeof(RateComponent), new OneItem<EventList<PriceEvent>>("1", ShowComponent))
            .Item;
        component.Single("rt", _ => new ReadingType());
        new PriceEvents().Declare(component, typeof(TimeTariffInterval), "tti");
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var (period, _) in commit.WritesOf<PricePeriod>())
        {
            affected.AddAbout(period.Device);
        }
    }

    private bool HasPeriods(Place at) => periods.Of(at.Device!.Key).Any();

    private RateComponent ShowComponent() => new() { MRID = mrids.Of(TariffKind, default, "rate"), RoleFlags = [0] };

    private sealed record PriceEvent(PricePeriod Period, byte[] Mrid)
        : PublishedEvent(Mrid, Period.Interval(), Period.Start, Period.Changed.Time)
    {
        public override string Name => Period.Key.ToString();
    }

    private sealed class PriceEvents : EventItems<EventList<PriceEvent>, PriceEvent>
    {
        protected override EventList<PriceEvent> EventsOf(EventList<PriceEvent> program) => program;

        protected override Event Show(ListedEvent<PriceEvent> listed, Edition edition) =>
            new TimeTariffInterval { TouTier = listed.Event.Period.Tier, ResponseRequired = [0x03] };
    }

    private sealed class Tariffs(PricePeriodIndex periods, Mrids mrids) : IItems<ProgramSet, EventList<PriceEvent>>
    {
        public ValueTask<Slice<EventList<PriceEvent>>> ListAsync(Place<ProgramSet> list, Page page) =>
            new(page.Of([EventsAt(list)]));

        public ValueTask<EventList<PriceEvent>?> FindAsync(Place<ProgramSet> list, ReadOnlyMemory<char> name) =>
            new(name.Span is "1" ? EventsAt(list) : null);

        public string NameOf(EventList<PriceEvent> item) => "1";

        public ValueTask<Resource> ShowAsync(Place<EventList<PriceEvent>> at) =>
            new(new TariffProfile { MRID = mrids.Of(TariffKind, at.Device!.Key) });

        private EventList<PriceEvent> EventsAt(Place at) =>
            new(
                periods
                    .Of(at.Device!.Key)
                    .Select(period => new PriceEvent(period, mrids.Of(PeriodKind, period.Key))
                    {
                        ListedUntil = EventListing.ListedUntil(period.Interval().End, at.Call.Edition),
                    }),
                at.Call.Now
            );
    }
}

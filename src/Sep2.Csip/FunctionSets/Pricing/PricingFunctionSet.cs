using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>TariffProfiles with their components, intervals and blocks, as a view of the fleet's tariffs.</summary>
internal sealed class PricingFunctionSet(TariffProfiles profiles, PriceIntervals intervals, PollRates rates)
    : IFunctionSet
{
    public const string Segment = "tp";

    public IEnumerable<MridKind> MridKinds => [PricingMrids.TariffKind, PricingMrids.IntervalKind];

    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<PricingMrids>()
            .AddSingleton<PublishedTariffs>()
            .AddSingleton<TariffProfiles>()
            .AddSingleton<PriceIntervals>()
            .AddSingleton<IEventOwner, PriceResponses>()
            .AddHostedService<PriceHorizonNotifier>();

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);

        // An interval's home is directly below the device, since the URI of its blocks would be too long below its component.
        var (home, interval) = device.List(PriceIntervals.Segment, typeof(TimeTariffInterval), intervals);
        home.When(EndDevices.IsEnabledDer);
        interval.List("cti", typeof(ConsumptionTariffInterval), new PriceBlocks());

        var (list, profile) = device.List(Segment, typeof(TariffProfile), profiles);
        list.Polled(rates.Of(PolledResource.TariffProfileList))
            .When(EndDevices.IsEnabledDer)
            .Subscribed(profiles.VersionOfList);
        AssignmentFunctionSet.Offer(root, list, Segment, profiles.HasAny);
        DeclareIntervals(profile, interval, "ctti", "CombinedTimeTariffIntervalListLink", tariff => tariff.Intervals);

        var (components, component) = profile.List("rc", typeof(RateComponent), new RateComponents());
        components.Subscribed(at => at.Subject.VersionOfComponents());
        component.Single("rt", at => RateComponents.ReadingTypeOf(at.Subject));
        DeclareIntervals(component, interval, "tti", "TimeTariffIntervalListLink", listed => listed.Intervals);

        // CSIP-AUS 1.3 and 2023 forbid this link.
        component
            .View(
                "acttti",
                interval,
                (at, page) => PriceIntervals.PageOf(at, at.Subject.Intervals.Active, page),
                (_, listed) => PriceIntervals.HrefOf(listed),
                "ActiveTimeTariffIntervalListLink"
            )
            .LinkedWhen(at => at.Call.Edition is not (Edition.CsipAus13 or Edition.Sep2023));
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var (tariff, _) in commit.WritesOf<Tariff>())
        {
            if (tariff.Device is { } device)
            {
                affected.AddAbout(device.Key);
            }
            else
            {
                affected.AddAll();
            }
        }
    }

    private void DeclareIntervals<TOwner>(
        Node<TOwner> owner,
        Node<ListedEvent<PriceEvent>> interval,
        string segment,
        string link,
        Func<TOwner, EventList<PriceEvent>> eventsOf
    )
    {
        var list = owner
            .View(
                segment,
                interval,
                (at, page) => PriceIntervals.PageOf(at, eventsOf(at.Subject), page),
                (_, listed) => PriceIntervals.HrefOf(listed),
                link
            )
            .Polled(rates.Of(PolledResource.TimeTariffIntervalList))
            .Subscribed(at => eventsOf(at.Subject).Version())
            .NeverRepeating();
        new PriceEvents<TOwner>(eventsOf).ShareEncodedPages(list);
    }
}

using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Reads tariffs in the base standard's form or in that of CSIP-AUS 1.3, and gives their intervals in the latter.</summary>
internal sealed class TariffReader
{
    private const byte WattHours = 72;
    private const byte Days = 195;
    private const byte Reverse = 19;

    // In the base form each interval takes a request, and the poll of the controls must not wait for a thousand of those.
    private const int BlockListsPerPoll = 50;

    private Dictionary<string, ConsumptionTariffIntervalList> _blocks = [];
    private List<string> _subscribableProfiles = [];
    private List<string> _subscribableIntervals = [];
    private int _blockListsRead;

    public TimeSpan ProfileRate { get; private set; } = Wire.Rate(null);

    public TimeSpan IntervalRate { get; private set; } = Wire.Rate(null);

    /// <summary>The last reading of the intervals left some out, whose blocks are still to be read.</summary>
    public bool IsBehind { get; private set; }

    public IReadOnlyList<string> Subscribable => [.. _subscribableProfiles, .. _subscribableIntervals];

    /// <param name="known">What is known of a component is not read again.</param>
    public async Task<List<KnownTariff>> ReadProfilesAsync(
        Sep2Http http,
        List<string> hrefs,
        List<KnownTariff> known,
        CancellationToken cancel
    )
    {
        List<TariffProfileList> lists = [];
        foreach (var href in hrefs)
        {
            lists.Add(await http.ListAsync<TariffProfileList, TariffProfile>(href, page => page.TariffProfile, cancel));
        }

        List<KnownTariff> tariffs = [];
        foreach (
            var profile in lists
                .SelectMany(list => list.TariffProfile)
                .DistinctBy(profile => Convert.ToHexString(profile.MRID))
        )
        {
            tariffs.Add(
                new(
                    profile.Primacy,
                    profile.PricePowerOfTenMultiplier ?? 0,
                    profile.CombinedTimeTariffIntervalListLink?.Href,
                    await ReadComponentsAsync(http, profile, known, cancel)
                )
            );
        }

        _subscribableProfiles = [.. hrefs.Where((_, index) => lists[index].Subscribable is 1 or 3)];
        ProfileRate = Wire.Rate(lists.Min(list => list.PollRate));
        return tariffs;
    }

    /// <summary>Each interval has its blocks and the link to its component. A component that is new is added to its tariff.</summary>
    public async Task<List<(TimeTariffInterval Interval, byte Primacy)>> ReadIntervalsAsync(
        Sep2Http http,
        List<KnownTariff> tariffs,
        CancellationToken cancel
    )
    {
        List<(TimeTariffInterval Interval, byte Primacy)> found = [];
        List<(string Href, TimeTariffIntervalList List)> lists = [];
        _blockListsRead = 0;
        foreach (var tariff in tariffs)
        {
            foreach (var (href, component) in IntervalListsOf(tariff))
            {
                var list = await http.ListAsync<TimeTariffIntervalList, TimeTariffInterval>(
                    href,
                    page => page.TimeTariffInterval,
                    cancel
                );
                lists.Add((href, list));
                foreach (var interval in list.TimeTariffInterval)
                {
                    interval.RateComponentLink ??= new() { Href = component ?? "" };
                    await AddComponentAsync(http, tariff, interval.RateComponentLink.Href, cancel);
                    found.Add((interval, tariff.Primacy));
                }
            }
        }

        // The nearest prices are needed first.
        foreach (var (interval, _) in found.OrderBy(item => item.Interval.Interval.Start))
        {
            interval.ConsumptionTariffIntervalListSummary ??= await BlocksOfAsync(http, interval, cancel);
        }

        IsBehind = found.RemoveAll(item => item.Interval.ConsumptionTariffIntervalListSummary is null) > 0;
        _blocks = found
            .DistinctBy(item => MridOf(item.Interval))
            .ToDictionary(item => MridOf(item.Interval), item => item.Interval.ConsumptionTariffIntervalListSummary!);
        _subscribableIntervals = [.. lists.Where(read => read.List.Subscribable is 1 or 3).Select(read => read.Href)];
        IntervalRate = lists.Min(read => read.List.PollRate) is { } seconds ? Wire.Rate(seconds) : ProfileRate;
        return found;
    }

    private static string MridOf(TimeTariffInterval interval) => Convert.ToHexString(interval.MRID);

    private static List<(string Href, string? Component)> IntervalListsOf(KnownTariff tariff) =>
        tariff.CombinedList is { } combined
            ? [(combined, null)]
            :
            [
                .. tariff
                    .Components.Where(known => known.IntervalList is not null)
                    .Select(known => (known.IntervalList!, (string?)known.Href)),
            ];

    private static async Task<List<KnownComponent>> ReadComponentsAsync(
        Sep2Http http,
        TariffProfile profile,
        List<KnownTariff> known,
        CancellationToken cancel
    )
    {
        if (profile.RateComponentListLink?.Href is not { } href)
        {
            return [];
        }

        var list = await http.ListAsync<RateComponentList, RateComponent>(href, page => page.RateComponent, cancel);
        List<KnownComponent> components = [];
        foreach (var wire in list.RateComponent)
        {
            var before = known
                .SelectMany(tariff => tariff.Components)
                .FirstOrDefault(component => component.Href == wire.Href);
            components.Add(before ?? await DescribeAsync(http, wire, cancel));
        }

        return components;
    }

    private static async Task AddComponentAsync(
        Sep2Http http,
        KnownTariff tariff,
        string? href,
        CancellationToken cancel
    )
    {
        if (!string.IsNullOrEmpty(href) && !tariff.Components.Exists(known => known.Href == href))
        {
            var wire = await http.GetAsync<RateComponent>(href, cancel);
            tariff.Components.Add(await DescribeAsync(http, wire, cancel) with { Href = href });
        }
    }

    private static async Task<KnownComponent> DescribeAsync(Sep2Http http, RateComponent wire, CancellationToken cancel)
    {
        var type = wire.ReadingTypeLink.Href is { } href ? await http.GetAsync<ReadingType>(href, cancel) : new();
        PriceKind? kind = type.Uom switch
        {
            WattHours => type.FlowDirection == Reverse ? PriceKind.Export : PriceKind.Import,
            Days => PriceKind.Daily,
            _ => null,
        };
        var intervals = wire.TimeTariffIntervalListLink.Href;
        return new(wire.Href ?? intervals ?? "", intervals, kind, type.PowerOfTenMultiplier ?? 0);
    }

    /// <returns>Null if they have to wait for the next poll.</returns>
    private async Task<ConsumptionTariffIntervalList?> BlocksOfAsync(
        Sep2Http http,
        TimeTariffInterval interval,
        CancellationToken cancel
    )
    {
        if (_blocks.TryGetValue(MridOf(interval), out var known))
        {
            return known;
        }

        if (interval.ConsumptionTariffIntervalListLink?.Href is not { } href || interval.EventStatus.CurrentStatus > 1)
        {
            return new();
        }

        try
        {
            return ++_blockListsRead > BlockListsPerPoll
                ? null
                : await http.ListAsync<ConsumptionTariffIntervalList, ConsumptionTariffInterval>(
                    href,
                    page => page.ConsumptionTariffInterval,
                    cancel
                );
        }
        catch (ClientException e) when (e.Status == 404)
        {
            // The interval has ended or been replaced since its list was read.
            return new();
        }
    }
}

using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Follows the device's tariffs, answers their intervals, and knows the prices in force.</summary>
internal sealed partial class PriceFollower(FollowerContext context) : IFollower
{
    private const string SavedTariffs = "tariffs";
    private const int KWhMultiplier = 3;

    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(1);

    private readonly TariffReader _reader = new();
    private readonly FollowedEvents<TimeTariffInterval> _intervals = new(context, "prices", _ => new PriceResponse())
    {
        Conflict = (one, other) => one.RateComponentLink?.Href == other.RateComponentLink?.Href,
    };

    private volatile Outlook _outlook = context.Load<Outlook>(SavedTariffs) ?? new([], null);
    private List<string> _lists = [];
    private DateTimeOffset _profilesDue;
    private DateTimeOffset _intervalsDue;

    public string Name => "Reading the prices";

    public IReadOnlyList<string> Subscribable => _reader.Subscribable;

    /// <summary>As of the last <see cref="Step"/>.</summary>
    public PricesInForce InForce { get; private set; } = PricesInForce.None;

    /// <summary>Told the prices at each step.</summary>
    public Action<DateTimeOffset, PricesInForce, ImportPriceRange?>? Stepped { get; init; }

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        var now = context.Clock.Now;
        var lists = server.Links(assignment => assignment.TariffProfileListLink);
        var areIntervalsDue = _intervalsDue <= now + Slack || _reader.IsBehind;

        // A poll at which nothing is due has been asked for, as by a notification, and reads everything.
        var areProfilesDue = _profilesDue <= now + Slack || !areIntervalsDue || !lists.SequenceEqual(_lists);
        var outlook = _outlook with
        {
            Tariffs = _outlook.Tariffs.ConvertAll(tariff => tariff with { Components = [.. tariff.Components] }),
        };
        var readsIntervals = areIntervalsDue || _profilesDue > now + Slack;
        if (areProfilesDue)
        {
            var tariffs = await _reader.ReadProfilesAsync(server.Http, lists, outlook.Tariffs, cancel);
            readsIntervals |= !HrefsOf(tariffs).SequenceEqual(HrefsOf(outlook.Tariffs));
            outlook = outlook with { Tariffs = tariffs };
        }

        if (readsIntervals)
        {
            outlook = await ReadIntervalsAsync(server.Http, outlook, now, cancel);
        }

        _lists = lists;
        _profilesDue = areProfilesDue ? now + _reader.ProfileRate : _profilesDue;
        Keep(outlook);
        return _reader.IsBehind ? Slack : Times.Min(_profilesDue, _intervalsDue) - now;
    }

    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading)
    {
        var next = _intervals.Step(now);
        var outlook = _outlook;
        var prices = PricesOf(outlook.Tariffs, _intervals.InForce);
        if (prices != InForce)
        {
            InForce = prices;
            LogPrices(context.Log, prices.Import, prices.Export, prices.Daily);
        }

        Stepped?.Invoke(now, prices, outlook.Range);
        return next;
    }

    private static IEnumerable<string> HrefsOf(List<KnownTariff> tariffs) =>
        tariffs
            .SelectMany(tariff => tariff.Components)
            .Select(component => component.Href)
            .Order(StringComparer.Ordinal);

    /// <summary>The components of the tariff with the lowest primacy add up.</summary>
    /// <param name="running">Of two in one component, the newer counts.</param>
    private static PricesInForce PricesOf(List<KnownTariff> tariffs, IReadOnlyList<TimeTariffInterval> running)
    {
        if (tariffs.MinBy(tariff => tariff.Primacy) is not { } best)
        {
            return PricesInForce.None;
        }

        return new(SumOf(PriceKind.Import), SumOf(PriceKind.Export), SumOf(PriceKind.Daily));

        decimal? SumOf(PriceKind kind)
        {
            var prices = best
                .Components.Where(component => component.Kind == kind)
                .Select(PriceOf)
                .OfType<decimal>()
                .ToList();
            return prices.Count == 0 ? null : prices.Sum();
        }

        decimal? PriceOf(KnownComponent component)
        {
            var interval = running
                .Where(one => one.RateComponentLink?.Href == component.Href)
                .MaxBy(one => one.CreationTime);
            var first = interval?.ConsumptionTariffIntervalListSummary?.ConsumptionTariffInterval.MinBy(block =>
                block.StartValue
            );
            var exponent =
                best.Multiplier - component.Multiplier + (component.Kind == PriceKind.Daily ? 0 : KWhMultiplier);
            return exponent is >= -18 and <= 12 ? first?.Price * (decimal)Math.Pow(10, exponent) : null;
        }
    }

    private static ImportPriceRange? RangeOf(
        List<KnownTariff> tariffs,
        IEnumerable<TimeTariffInterval> listed,
        DateTimeOffset now
    )
    {
        var from = now.ToUnixTimeSeconds();
        var until = now.AddDays(1).ToUnixTimeSeconds();
        var standing = listed.Where(one => one.EventStatus.CurrentStatus <= 1 && one.Interval.Start < until).ToList();
        var prices = standing
            .Select(one => Math.Max(from, one.Interval.Start))
            .Distinct()
            .Select(time =>
                standing.FindAll(one => one.Interval.Start <= time && time - one.Interval.Start < one.Interval.Duration)
            )
            .Select(running => PricesOf(tariffs, running).Import)
            .OfType<decimal>()
            .ToList();
        return prices.Count == 0 ? null : new(prices.Min(), prices.Max());
    }

    [LoggerMessage(3340, LogLevel.Information, "Prices in force: import {Import}, export {Export}, daily {Daily}")]
    private static partial void LogPrices(ILogger log, decimal? import, decimal? export, decimal? daily);

    private async Task<Outlook> ReadIntervalsAsync(
        Sep2Http http,
        Outlook outlook,
        DateTimeOffset now,
        CancellationToken cancel
    )
    {
        var listed = await _reader.ReadIntervalsAsync(http, outlook.Tariffs, cancel);

        // Only this edition saves an interval together with its blocks and its component.
        _intervals.Take(listed, Edition.CsipAus13);
        _intervalsDue = now + _reader.IntervalRate;
        return outlook with { Range = RangeOf(outlook.Tariffs, listed.Select(item => item.Interval), now) };
    }

    private void Keep(Outlook outlook)
    {
        var before = _outlook;
        _outlook = outlook;
        if (!outlook.SaysTheSameAs(before))
        {
            context.Save(SavedTariffs, outlook);
        }
    }

    internal sealed record Outlook(List<KnownTariff> Tariffs, ImportPriceRange? Range)
    {
        public bool SaysTheSameAs(Outlook other) =>
            Range == other.Range
            && Tariffs.Select(tariff => tariff.Primacy).SequenceEqual(other.Tariffs.Select(tariff => tariff.Primacy))
            && HrefsOf(Tariffs).SequenceEqual(HrefsOf(other.Tariffs));
    }
}

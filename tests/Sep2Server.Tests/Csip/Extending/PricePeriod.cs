using System.Collections.Concurrent;
using Sep2.Csip;
using Sep2.Fleet;

namespace Sep2Server.Tests.Csip;

/// <summary>The stored record of <see cref="SampleFunctionSet"/>: one hour at one price.</summary>
/// <param name="Start">In Unix seconds.</param>
[StoredAs("samplePricePeriod")]
internal sealed record PricePeriod(Key Key, Key Device, long Start, byte Tier) : LiveRecord
{
    public Interval Interval() =>
        new(DateTimeOffset.FromUnixTimeSeconds(Start), DateTimeOffset.FromUnixTimeSeconds(Start + 3600));

    public override string Path() => $"sample-period/{Key}";
}

[StoredAs("samplePriceDelivery")]
internal sealed record PriceDelivery(Key Period, DeliveryState State, DateTimeOffset Time) : ArchivedRecord
{
    public const string Folder = "sample-delivery/";

    public override string Path() => $"{Folder}{Time.UtcTicks:x16}-{Period}";
}

internal sealed class PricePeriodIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, PricePeriod> _periods = new();

    public IEnumerable<PricePeriod> All => _periods.Values;

    public IEnumerable<PricePeriod> Of(Key device) => All.Where(period => period.Device == device);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (period, deleted) in commit.WritesOf<PricePeriod>())
        {
            if (deleted)
            {
                _periods.TryRemove(period.Key, out _);
            }
            else
            {
                _periods[period.Key] = period;
            }
        }
    }
}

internal sealed class PricePeriodResponses(PricePeriodIndex periods) : IEventOwner
{
    public MridKind Kind => SampleFunctionSet.PeriodKind;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var wasServed = periods.Of(response.Device.Key).Any(period => period.Key == subject);
        return new(
            wasServed ? new ResponseEffect([new PriceDelivery(subject, response.ReadState(), response.Time)]) : null
        );
    }
}

internal sealed class PricePeriodRetention(PricePeriodIndex periods, FleetWriter writer, IFleetStore store)
    : IRetentionRule
{
    public async Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var ended = periods.All.Where(period => period.Interval().End < before).ToList();
        await writer.CommitAsync(AuditTrail.Server, change => ended.ForEach(change.Delete));
        return ended.Count;
    }

    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var expired = await store.ReadArchiveAsync(new(PriceDelivery.Folder) { Before = $"{before.UtcTicks:x16}" });
        await writer.CommitAsync(AuditTrail.Server, change => expired.ToList().ForEach(change.Discard));
        return expired.Count;
    }
}

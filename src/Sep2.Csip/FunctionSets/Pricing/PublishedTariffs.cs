using System.Collections.Concurrent;

namespace Sep2.Csip;

/// <summary>Finds a device's tariffs, and keeps those that were polled lately in the form in which they are listed.</summary>
internal sealed class PublishedTariffs(
    TariffIndex tariffIndex,
    ProgramIndex programIndex,
    RateIndex rateIndex,
    PricingMrids mrids
)
{
    // A listed tariff is large, and each site may have its own. After this many, all are made again as they are polled.
    private const int MaxKept = 256;

    private readonly ConcurrentDictionary<Audience, PublishedTariff> _kept = new();

    /// <summary>By mRID, descending.</summary>
    public IReadOnlyList<Tariff> Of(DeviceEntry device) =>
        [.. tariffIndex.Of(device, programIndex).OrderByDescending(tariff => tariff.Key)];

    /// <param name="at">A resource of the device that is served the tariff.</param>
    public PublishedTariff Published(Tariff tariff, Place at)
    {
        var pollSeconds = rateIndex.Of(at.Device).PollSeconds(PolledResource.TimeTariffIntervalList);
        var audience = new Audience(tariff.Key, at.Call.Edition, pollSeconds);
        if (
            _kept.TryGetValue(audience, out var kept)
            && ReferenceEquals(kept.Tariff, tariff)
            && kept.Validity.Contains(at.Call.Now)
        )
        {
            return kept;
        }

        if (kept is null && _kept.Count >= MaxKept)
        {
            _kept.Clear();
        }

        return _kept[audience] = new(tariff, at.Call.Edition, at.Call.Now, mrids);
    }

    /// <summary>The devices that can share a tariff's encoded pages, which hold the poll rate.</summary>
    private readonly record struct Audience(Key Tariff, Edition Edition, uint PollSeconds);
}

using System.Collections.Immutable;

namespace Sep2.Csip;

/// <summary>
/// The subscriptions of aggregators to their EndDeviceLists. A commit does not name a device's former aggregator, so
/// each of these is checked whenever a device changes.
/// </summary>
internal sealed class AggregatorListIndex(DeviceIndex deviceIndex) : IIndex
{
    private volatile ImmutableHashSet<Key> _subscriptions = [];

    public IEnumerable<Key> Subscriptions => _subscriptions;

    void IIndex.Apply(Commit commit)
    {
        foreach (var (subscription, deleted) in commit.WritesOf<FleetSubscription>())
        {
            var belongs =
                !deleted
                && subscription.Resource == Hrefs.EndDevices
                && deviceIndex.Find(subscription.Client)?.Device.Role == DeviceRole.Aggregator;
            _subscriptions = belongs ? _subscriptions.Add(subscription.Key) : _subscriptions.Remove(subscription.Key);
        }
    }
}

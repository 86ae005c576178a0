using System.Collections.Concurrent;
using System.Threading.Channels;
using Microsoft.Extensions.Hosting;

namespace Sep2.Csip;

/// <summary>Follows the feed, and rouses the courier of each subscription that a change may concern.</summary>
internal sealed class CommitNotifier(
    DeviceIndex deviceIndex,
    SubscriptionIndex subscriptionIndex,
    StoreFeed feed,
    NotificationSender sender,
    IOwnership ownership
) : BackgroundService
{
    // One signal stands for any number of changes that may concern everybody.
    private readonly Channel<bool> _everybody = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    // A device's former aggregator is not in the feed, so every aggregator's device list is looked at. That is cheap.
    private readonly ConcurrentDictionary<Key, bool> _aggregatorLists = new();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        feed.Applied += OnApplied;
        ownership.Changed += () => _everybody.Writer.TryWrite(true);
        try
        {
            foreach (var subscription in subscriptionIndex.After(null))
            {
                Track(subscription, deleted: false);
            }

            // What was pending when the server stopped still is.
            _everybody.Writer.TryWrite(true);
            await foreach (var _ in _everybody.Reader.ReadAllAsync(stoppingToken))
            {
                sender.Check(subscriptionIndex.All);
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            await sender.StopAsync();
        }
        finally
        {
            feed.Applied -= OnApplied;
        }
    }

    private void Track(FleetSubscription subscription, bool deleted) =>
        _ =
            !deleted
            && subscription.Resource == Hrefs.EndDevices
            && deviceIndex.Find(subscription.Client)?.Device.Role == DeviceRole.Aggregator
                ? _aggregatorLists.TryAdd(subscription.Key, true)
                : _aggregatorLists.TryRemove(subscription.Key, out _);

    private void OnApplied(Commit commit)
    {
        var subscriptions = subscriptionIndex;
        if (subscriptions.All.Count == 0)
        {
            return;
        }

        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Group or ServerRates or Control { Device: null }:
                    _everybody.Writer.TryWrite(true);
                    break;
                case Control { Device.Key: var device }:
                    sender.Check(subscriptions.About(device));
                    break;
                case Device { Key: var device }:
                    sender.Check(
                        subscriptions
                            .About(device)
                            .Concat(subscriptions.HeldBy(device))
                            .Concat(subscriptions.OfClient(device))
                            .Concat(_aggregatorLists.Keys)
                    );
                    break;
                case DeviceReport { Facts: ReportedFacts.Abilities } report:
                    sender.Check(subscriptions.About(report.Device));
                    break;
                case OrderSeries series:
                    sender.Check(subscriptions.About(series.Device));
                    break;
                case Meter meter:
                    sender.Check(subscriptions.About(meter.Device));
                    break;
                case FleetSubscription subscription:
                    Track(subscription, deleted);
                    sender.Check([subscription.Key]);
                    break;
            }
        }

        foreach (
            var device in commit
                .Archived.OfType<DeviceDocument>()
                .Where(document => document.AsOf is not null)
                .Select(document => document.Device)
                .Distinct()
        )
        {
            sender.Check(
                subscriptions
                    .About(device)
                    .Where(key =>
                        subscriptions.Find(key)?.Resource.StartsWith(Hrefs.UsagePoints, StringComparison.Ordinal)
                        == true
                    )
            );
        }
    }
}

using System.Threading.Channels;
using Microsoft.Extensions.Hosting;

namespace Sep2.Csip;

/// <summary>Asks the function sets which subscriptions each commit affects, and has the sender check those.</summary>
internal sealed class CommitNotifier(
    IEnumerable<IFunctionSet> functionSets,
    SubscriptionIndex subscriptionIndex,
    StoreFeed feed,
    TelemetryFeed telemetry,
    SummaryFollower summaries,
    NotificationSender sender,
    IOwnership ownership
) : BackgroundService
{
    // One signal stands for any number of changes that may affect every subscription.
    private readonly Channel<bool> _checkAll = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        feed.Applied += OnApplied;
        telemetry.Stored += OnStored;
        summaries.PostedElsewhere += OnPosted;
        ownership.Changed += CheckAll;
        try
        {
            // A notification that was pending when the server stopped is still pending.
            CheckAll();
            await foreach (var _ in _checkAll.Reader.ReadAllAsync(stoppingToken))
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
            telemetry.Stored -= OnStored;
            summaries.PostedElsewhere -= OnPosted;
        }
    }

    private void CheckAll() => _checkAll.Writer.TryWrite(true);

    private void OnApplied(Commit commit) =>
        Check((functionSet, affected) => functionSet.FindAffected(commit, affected));

    private void OnStored(Change change)
    {
        if (subscriptionIndex.All.Count == 0)
        {
            return;
        }

        var currentDocuments = change.Archived.OfType<DeviceDocument>().Where(document => document.AsOf is not null);
        foreach (var device in currentDocuments.Select(document => document.Device).Distinct())
        {
            OnPosted(device);
        }
    }

    private void OnPosted(Key device)
    {
        if (subscriptionIndex.About(device).Count > 0)
        {
            Check((functionSet, affected) => functionSet.FindAffectedByPost(device, affected));
        }
    }

    private void Check(Action<IFunctionSet, AffectedSubscriptions> find)
    {
        if (subscriptionIndex.All.Count == 0)
        {
            return;
        }

        var affected = new AffectedSubscriptions(subscriptionIndex);
        foreach (var functionSet in functionSets)
        {
            find(functionSet, affected);
        }

        // The keys may include a deleted subscription, which is not among all those that exist.
        sender.Check(affected.Keys);
        if (affected.IsAll)
        {
            CheckAll();
        }
    }
}

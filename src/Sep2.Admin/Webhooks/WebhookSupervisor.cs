using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Sep2.Admin;

/// <summary>Runs a <see cref="WebhookSender"/> for each webhook that is this node's, and keeps their alarms and their metric.</summary>
internal sealed partial class WebhookSupervisor(
    WebhookIndex webhookIndex,
    Func<WebhookEntry, WebhookSender> createSender,
    IOwnership ownership,
    FeedSignal signal,
    ServerAlarms alarms,
    IMeterFactory meters,
    TimeProvider clock,
    ILogger<WebhookSupervisor> log
) : BackgroundService
{
    private readonly ConcurrentDictionary<Id<Webhook>, Run> _runs = new();
    private readonly Dictionary<Id<Webhook>, string> _alarms = [];

    /// <summary>The sending node knows it to the moment. The others know what was last saved.</summary>
    public WebhookProgress ProgressOf(WebhookEntry entry) =>
        _runs.TryGetValue(entry.Webhook.Id, out var run) && IsOurs(run.Sender.Webhook)
            ? run.Sender.Progress
            : entry.Progress;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        meters
            .Create("Sep2.Webhooks")
            .CreateObservableGauge(
                "sep2.webhook.lag",
                () => webhookIndex.All.Select(LagOf),
                "s",
                "How long a webhook's oldest unconfirmed item has waited"
            );
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            while (true)
            {
                var changed = signal.Next;
                await StopOutdatedAsync();
                StartMissing();
                await UpdateAlarmsAsync();
                await changed.WaitAsync(stoppingToken);
            }
        }
        finally
        {
            await Task.WhenAll(_runs.Values.Select(StopAsync));
        }
    }

    private Measurement<double> LagOf(WebhookEntry entry) =>
        new(
            ProgressOf(entry).LagAt(clock.GetUtcNow()).TotalSeconds,
            new KeyValuePair<string, object?>("webhook", entry.Webhook.Id.ToString())
        );

    private bool IsOurs(Webhook webhook) =>
        webhookIndex.Find(webhook.Id)?.Webhook.Changed == webhook.Changed && ownership.OwnsNotification(webhook.Key);

    private Task StopOutdatedAsync() =>
        Task.WhenAll(_runs.Values.Where(run => !IsOurs(run.Sender.Webhook)).Select(StopAsync));

    private async Task StopAsync(Run run)
    {
        await run.Stop.CancelAsync();
        await run.Sending;
        _runs.TryRemove(run.Sender.Webhook.Id, out _);
        run.Stop.Dispose();
    }

    private void StartMissing()
    {
        foreach (
            var entry in webhookIndex.All.Where(entry => !_runs.ContainsKey(entry.Webhook.Id) && IsOurs(entry.Webhook))
        )
        {
            var (sender, stop) = (createSender(entry), new CancellationTokenSource());
            _runs[entry.Webhook.Id] = new(sender, stop, Task.Run(() => SendAsync(sender, stop.Token)));
        }
    }

    private async Task SendAsync(WebhookSender sender, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            var changed = signal.Next;
            var alarm = sender.Alarm();
            var hasMore = IsOurs(sender.Webhook) && await TryAsync(sender, () => sender.StepAsync(stop));
            if (sender.Alarm() != alarm)
            {
                signal.Set();
            }

            if (!hasMore)
            {
                await changed.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        await TryAsync(sender, async () =>
        {
            await sender.SaveAsync();
            return true;
        });
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Design",
        "CA1031",
        Justification = "No failure of one webhook may stop it for good, or stop the server."
    )]
    private async Task<bool> TryAsync(WebhookSender sender, Func<Task<bool>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception failure) when (failure is StoreException or OperationCanceledException)
        {
            // The store reports its own faults, and progress that was not saved only means that items are sent again.
        }
        catch (Exception failure)
        {
            LogFailed(log, failure, sender.Webhook.Id);
        }

        return false;
    }

    private async Task UpdateAlarmsAsync()
    {
        foreach (var id in _runs.Keys.Union(_alarms.Keys).ToList())
        {
            var sender = _runs.GetValueOrDefault(id)?.Sender;
            var cause = sender?.Alarm();
            if (cause == _alarms.GetValueOrDefault(id))
            {
                continue;
            }

            _alarms.Remove(id);
            if (cause is not null)
            {
                _alarms[id] = cause;
                LogAlarm(log, id, sender!.Progress.Error ?? cause);
            }

            await alarms.SetAsync($"webhook {id}", cause);
        }
    }

    [LoggerMessage(8101, LogLevel.Warning, "Webhook {Webhook} is behind. {Cause}")]
    private static partial void LogAlarm(ILogger log, Id<Webhook> webhook, string cause);

    [LoggerMessage(8102, LogLevel.Error, "Webhook {Webhook} has failed, and is tried again. Report this with the log.")]
    private static partial void LogFailed(ILogger log, Exception failure, Id<Webhook> webhook);

    private sealed record Run(WebhookSender Sender, CancellationTokenSource Stop, Task Sending);
}

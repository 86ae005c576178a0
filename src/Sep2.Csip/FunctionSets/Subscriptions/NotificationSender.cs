using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>
/// One courier at a time for each subscription that has news. It sends the state as it is at that moment, so changes
/// that come meanwhile coalesce, and an older state never follows a newer one.
/// </summary>
internal sealed partial class NotificationSender(
    PendingNotifications watch,
    NotificationClient post,
    SubscriptionCommands commands,
    IOwnership ownership,
    TimeProvider clock,
    ILogger<NotificationSender> log
) : IDisposable
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan Patience = TimeSpan.FromDays(7);

    private readonly CancellationTokenSource _stop = new();
    private readonly Dictionary<Key, Courier> _running = [];

    public void Check(IEnumerable<Key> subscriptions)
    {
        foreach (var key in subscriptions.Where(ownership.OwnsNotification))
        {
            lock (_running)
            {
                if (_running.TryGetValue(key, out var running))
                {
                    running.Roused = true;
                }
                else if (!_stop.IsCancellationRequested)
                {
                    var courier = _running[key] = new();
                    courier.Work = Task.Run(() => RunAsync(key, courier));
                }
            }
        }
    }

    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        Task[] work;
        lock (_running)
        {
            work = [.. _running.Values.Select(courier => courier.Work)];
        }

        await Task.WhenAll(work);
    }

    public void Dispose() => _stop.Dispose();

    private async Task RunAsync(Key key, Courier courier)
    {
        var (failures, began) = (0, clock.GetTimestamp());
        while (GoesOn(key, courier, failures > 0))
        {
            try
            {
                var fault = await TryAsync(
                    key,
                    failedBefore: failures > 0,
                    giveUp: failures > 0 && clock.GetElapsedTime(began) > Patience
                );
                (failures, began) = fault is null ? (0, clock.GetTimestamp()) : (failures + 1, began);
                if (fault is not null)
                {
                    // The timer comes first, so that whoever reads the line can rely on it.
                    var pause = Task.Delay(
                        TimeSpan.FromSeconds(Math.Min(Math.Pow(2, failures - 1), LongestPause.TotalSeconds)),
                        clock,
                        _stop.Token
                    );
                    LogFailed(log, failures == 1 ? LogLevel.Warning : LogLevel.Debug, key, failures, fault);
                    await pause;
                }
            }
            catch (OperationCanceledException) when (_stop.IsCancellationRequested)
            {
                // The mark in the store still says what is pending.
            }
        }
    }

    private bool GoesOn(Key key, Courier courier, bool retrying)
    {
        lock (_running)
        {
            var again = (courier.Roused || retrying) && !_stop.IsCancellationRequested;
            courier.Roused = false;
            return again || !_running.Remove(key);
        }
    }

    /// <returns>Why it must be tried again, or null.</returns>
    private async Task<string?> TryAsync(Key key, bool failedBefore, bool giveUp)
    {
        try
        {
            if (await NewsAsync(key, failedBefore) is not { } first)
            {
                return null;
            }

            var (news, status) = (first, 204);
            if (first.Due)
            {
                using var turn = await post.WaitTurnAsync(first.Subscription.Destination, failedBefore, _stop.Token);
                if (await NewsAsync(key, failedBefore) is not { } latest)
                {
                    return null;
                }

                // The body is built before any wait, so that it is the state that the digest stands for.
                news = latest;
                var body = news.Due ? await watch.EncodeAsync(news, clock.GetUtcNow()) : null;
                if (news is { Due: true, Resource: { } resource } && resource.Node.Type != typeof(DERControlList))
                {
                    // All but a list of events can return to the state last confirmed, and a restart must still know that the client may hold this one.
                    await commands.MarkAsync(key, SubscriptionMark.InDoubt);
                    if (!ownership.OwnsNotification(key))
                    {
                        return null;
                    }
                }

                status = body is null ? status : await post.SendAsync(news.Subscription.Destination, body, _stop.Token);
            }

            if (status is >= 200 and <= 299)
            {
                news.Resource?.Call.UnconfirmedFetches?.ForEach(revision => revision.Set());
            }

            // A 400 says that the client no longer knows the subscription.
            await (
                status == 400 ? commands.DeleteAsync(AuditTrail.Server, key, "its receiver answered 400")
                : status is < 200 or > 299 ? throw new IOException($"The receiver answered {status}.")
                : news.Status == NotificationStatus.Changed ? commands.MarkAsync(key, news.Digest)
                : commands.DeleteAsync(AuditTrail.Server, key, $"its client was sent status {(int)news.Status}")
            );
            return null;
        }
        catch (Exception failure) when (!_stop.IsCancellationRequested)
        {
            return giveUp && failure is not StoreException
                ? await GiveUpAsync(key)
                : PeerText.Printable(failure.GetBaseException().Message);
        }
        catch (Exception) when (_stop.IsCancellationRequested)
        {
            return null;
        }
    }

    private async ValueTask<PendingNotification?> NewsAsync(Key key, bool failedBefore) =>
        await watch.NewsAsync(key, failedBefore) is { } news && ownership.OwnsNotification(key) ? news : null;

    private async Task<string?> GiveUpAsync(Key key)
    {
        try
        {
            await commands.DeleteAsync(
                AuditTrail.Server,
                key,
                $"its receiver took nothing for {Patience.TotalDays} days"
            );
            return null;
        }
        catch (StoreException failure)
        {
            return failure.Message;
        }
    }

    [LoggerMessage(
        EventId = 1101,
        Message = "Notification for subscription {Subscription} failed on attempt {Attempt}, and will be tried again. {Cause}"
    )]
    private static partial void LogFailed(ILogger log, LogLevel level, Key subscription, int attempt, string cause);

    private sealed class Courier
    {
        public bool Roused { get; set; } = true;

        public Task Work { get; set; } = Task.CompletedTask;
    }
}

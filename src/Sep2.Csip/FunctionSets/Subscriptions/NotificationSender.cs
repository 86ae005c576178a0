using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>
/// Runs at most one loop for each subscription, which retries until the subscriber is up to date. Each attempt sends the
/// state as it is at that moment, so changes that come meanwhile coalesce, and an older state never follows a newer one.
/// </summary>
internal sealed partial class NotificationSender(
    NotificationAttempts attempts,
    SubscriptionCommands commands,
    IOwnership ownership,
    TimeProvider clock,
    ILogger<NotificationSender> log
) : IDisposable
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromDays(7);

    private readonly CancellationTokenSource _stop = new();
    private readonly Dictionary<Key, SendLoop> _running = [];

    /// <summary>Notifies each of these subscriptions whose resource has changed. This returns at once.</summary>
    public void Check(IEnumerable<Key> subscriptions)
    {
        foreach (var key in subscriptions.Where(ownership.OwnsNotification))
        {
            lock (_running)
            {
                if (_running.TryGetValue(key, out var running))
                {
                    running.MustCheck = true;
                }
                else if (!_stop.IsCancellationRequested)
                {
                    var loop = _running[key] = new();
                    loop.Work = Task.Run(() => RunAsync(key, loop));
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
            work = [.. _running.Values.Select(loop => loop.Work)];
        }

        await Task.WhenAll(work);
    }

    public void Dispose() => _stop.Dispose();

    private async Task RunAsync(Key key, SendLoop loop)
    {
        var failures = 0;
        var lastSuccess = clock.GetTimestamp();
        while (ContinueOrLeave(key, loop, isRetry: failures > 0))
        {
            var isLastAttempt = failures > 0 && clock.GetElapsedTime(lastSuccess) > GiveUpAfter;
            if (await TryAsync(key, isRetry: failures > 0, isLastAttempt) is { } fault)
            {
                failures++;
                await PauseAsync(key, failures, fault);
            }
            else
            {
                failures = 0;
                lastSuccess = clock.GetTimestamp();
            }
        }
    }

    /// <summary>The loop leaves under the lock, so that no call of <see cref="Check"/> is lost.</summary>
    private bool ContinueOrLeave(Key key, SendLoop loop, bool isRetry)
    {
        lock (_running)
        {
            if ((loop.MustCheck || isRetry) && !_stop.IsCancellationRequested)
            {
                loop.MustCheck = false;
                return true;
            }

            _running.Remove(key);
            return false;
        }
    }

    private async Task PauseAsync(Key key, int failures, string fault)
    {
        // The timer starts before the line is logged, so that whoever reads the line can rely on the timer.
        var seconds = Math.Min(Math.Pow(2, failures - 1), LongestPause.TotalSeconds);
        var pause = Task.Delay(TimeSpan.FromSeconds(seconds), clock, _stop.Token);
        LogFailed(log, failures == 1 ? LogLevel.Warning : LogLevel.Debug, key, failures, fault);

        // If the server stops meanwhile, the mark in the store still says what is pending.
        await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <returns>Why the attempt must be repeated, or null.</returns>
    private async Task<string?> TryAsync(Key key, bool isRetry, bool isLastAttempt)
    {
        try
        {
            await attempts.MakeAsync(key, isRetry, _stop.Token);
            return null;
        }
        catch (Exception failure) when (!_stop.IsCancellationRequested)
        {
            return isLastAttempt && failure is not StoreException
                ? await GiveUpAsync(key)
                : PeerText.Printable(failure.GetBaseException().Message);
        }
        catch (Exception) when (_stop.IsCancellationRequested)
        {
            return null;
        }
    }

    private async Task<string?> GiveUpAsync(Key key)
    {
        try
        {
            await commands.DeleteAsync(
                AuditTrail.Server,
                key,
                $"its receiver took nothing for {GiveUpAfter.TotalDays} days"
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

    private sealed class SendLoop
    {
        public bool MustCheck { get; set; } = true;

        public Task Work { get; set; } = Task.CompletedTask;
    }
}

using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Sep2.Csip;

/// <summary>
/// The state that each subscriber has last confirmed. That of a list with an envelope or shares stays in this node's
/// memory: it changes every few minutes anyway, and forgetting it costs only one more notification.
/// </summary>
internal sealed partial class ConfirmedStates(
    SubscriptionIndex subscriptionIndex,
    SubscriptionCommands commands,
    ILogger<ConfirmedStates> log
)
{
    // Each counts only while the stored digest is the one that it came after.
    private readonly ConcurrentDictionary<Key, (Key? Stored, Key Digest)> _unstored = new();

    public Key? DigestOf(Key subscription)
    {
        var stored = subscriptionIndex.DigestOf(subscription);
        return _unstored.TryGetValue(subscription, out var newer) && newer.Stored == stored ? newer.Digest : stored;
    }

    public async Task ConfirmAsync(PendingNotification notification)
    {
        var key = notification.Subscription.Key;
        if (notification.ShowsSeries)
        {
            _unstored[key] = (subscriptionIndex.DigestOf(key), notification.Digest);
        }
        else
        {
            await commands.MarkAsync(key, notification.Digest);
            Forget(key);
        }

        LogConfirmed(log, key);
    }

    public void Forget(Key subscription) => _unstored.TryRemove(subscription, out _);

    [LoggerMessage(EventId = 1102, Level = LogLevel.Debug, Message = "The subscriber of {Subscription} is up to date.")]
    private static partial void LogConfirmed(ILogger log, Key subscription);
}

using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>Makes one attempt to bring a subscriber up to date, and stores what came of it.</summary>
internal sealed class NotificationAttempts(
    SubscriptionIndex subscriptionIndex,
    PendingNotifications pendingNotifications,
    ConfirmedStates confirmed,
    NotificationEncoder encoder,
    NotificationClient client,
    SubscriptionCommands commands,
    IOwnership ownership
)
{
    /// <summary>Any exception means that the attempt must be repeated.</summary>
    public async Task MakeAsync(Key key, bool isRetry, CancellationToken stop)
    {
        if (subscriptionIndex.Find(key) is not { } subscription)
        {
            confirmed.Forget(key);
        }
        else if (await SendAsync(subscription, isRetry, stop) is { } answer)
        {
            await StoreAsync(answer);
        }
    }

    /// <returns>Null if nothing is pending, or another node has taken over the subscription.</returns>
    private async Task<Answer?> SendAsync(FleetSubscription subscription, bool isRetry, CancellationToken stop)
    {
        var key = subscription.Key;
        using var turn = await client.WaitTurnAsync(subscription.Destination, isRetry, stop);

        // The resource is looked at only now, since it may have changed during the wait.
        if (await pendingNotifications.FindAsync(key, isRetry) is not { } pending || !ownership.OwnsNotification(key))
        {
            return null;
        }

        if (!pending.IsDue)
        {
            return Answer.NotNeeded(pending);
        }

        // The body is built before any further wait, so that it shows the state that the digest stands for.
        var body = await encoder.EncodeAsync(pending);

        // Hundreds wait for their answers at once, and their events would outlive a collection.
        pending = pending with { Resource = null };
        if (pending.MayRepeat)
        {
            // A restart must still know that the client may hold this one.
            await commands.MarkAsync(key, SubscriptionMark.InDoubt);
            if (!ownership.OwnsNotification(key))
            {
                return null;
            }
        }

        return new(pending, await client.SendAsync(pending.Subscription.Destination, body, stop));
    }

    private async Task StoreAsync(Answer answer)
    {
        var (pending, httpStatus) = answer;
        var key = pending.Subscription.Key;

        // A 400 says that the client no longer knows the subscription.
        if (httpStatus == StatusCodes.Status400BadRequest)
        {
            await commands.DeleteAsync(AuditTrail.Server, key, "its receiver answered 400");
            return;
        }

        if (httpStatus is < 200 or > 299)
        {
            throw new IOException($"The receiver answered {httpStatus}.");
        }

        pending.UnconfirmedFetches?.ForEach(revision => revision.Set());
        if (pending.Status == NotificationStatus.Changed)
        {
            await confirmed.ConfirmAsync(pending);
        }
        else
        {
            await commands.DeleteAsync(AuditTrail.Server, key, $"its client was sent status {(int)pending.Status}");
        }
    }

    /// <summary>How a receiver answered a notification.</summary>
    private sealed record Answer(PendingNotification Notification, int HttpStatus)
    {
        /// <summary>A change that need not be sent counts as confirmed.</summary>
        public static Answer NotNeeded(PendingNotification pending) => new(pending, StatusCodes.Status204NoContent);
    }
}

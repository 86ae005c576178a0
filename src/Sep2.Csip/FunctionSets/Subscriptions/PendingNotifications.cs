using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>What a subscriber has yet to hear.</summary>
/// <param name="Resource">Null where the subscription ends, and once the notification is encoded.</param>
/// <param name="IsDue">False for a change that the subscription's Condition passes over.</param>
internal sealed record PendingNotification(
    FleetSubscription Subscription,
    NotificationStatus Status,
    Place? Resource = null,
    Key Digest = default,
    bool IsDue = true
)
{
    /// <summary>The resource may return to the state that was last confirmed.</summary>
    public bool MayRepeat { get; } = Resource is { Node.NeverRepeats: false };

    /// <summary>The resource is a list of events that an envelope or shares go into.</summary>
    public bool ShowsSeries { get; } = Resource is { Node.NeverRepeats: true, Call.Series.Count: > 0 };

    /// <inheritdoc cref="Call.UnconfirmedFetches"/>
    public List<FetchMark>? UnconfirmedFetches { get; } = Resource?.Call.UnconfirmedFetches;
}

internal enum NotificationStatus : byte
{
    Changed = 0,
    Ended = 1,
    ResourceDeleted = 4,
}

/// <summary>Compares a subscribed resource, as its client would get it now, with what that client last confirmed.</summary>
internal sealed class PendingNotifications(
    DeviceIndex deviceIndex,
    SubscriptionIndex subscriptionIndex,
    ConfirmedStates confirmed,
    ResourceTree tree,
    Editions editions,
    TimeProvider clock
)
{
    /// <param name="isRetry">A notification went unconfirmed. The client may hold that state, so even the one that it last confirmed must be sent.</param>
    /// <returns>Null if the subscriber is up to date.</returns>
    public async ValueTask<PendingNotification?> FindAsync(Key key, bool isRetry)
    {
        if (subscriptionIndex.Find(key) is not { } subscription)
        {
            return null;
        }

        if (subscription.Ending)
        {
            return new(subscription, NotificationStatus.Ended);
        }

        if (
            deviceIndex.Find(subscription.Client) is not { Device.Vacancy: null } client
            || deviceIndex.Find(subscription.Holder) is not { Device.Vacancy: null }
        )
        {
            return new(subscription, NotificationStatus.ResourceDeleted);
        }

        try
        {
            // Access is checked afresh each time, so a device that has moved to another aggregator leaks nothing.
            var call = new Call(new(new(null, null), client), clock.GetUtcNow(), editions.Of(client))
            {
                // Retries to a client that is out of reach must not push out the revision that it really holds.
                UnconfirmedFetches = isRetry ? [] : null,
            };
            var resource = await tree.FindAsync(call, subscription.Resource);
            var (digest, value) = await ResourceState.OfAsync(resource);
            if (!isRetry && digest == confirmed.DigestOf(key))
            {
                return null;
            }

            var isDue =
                subscription.Condition is not { } condition || value < condition.Lower || value > condition.Upper;
            return new(subscription, NotificationStatus.Changed, resource, digest, isDue);
        }
        catch (Refused refused)
        {
            var isGone = refused.Status == StatusCodes.Status404NotFound;
            return new(subscription, isGone ? NotificationStatus.ResourceDeleted : NotificationStatus.Ended);
        }
    }
}

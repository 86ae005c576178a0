using System.Text;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>What a subscriber has yet to hear.</summary>
/// <param name="Resource">Null where the subscription ends.</param>
/// <param name="Due">False for a change that its condition passes over.</param>
internal sealed record PendingNotification(
    FleetSubscription Subscription,
    NotificationStatus Status,
    Place? Resource,
    Key Digest,
    bool Due = true
);

internal sealed record EncodedNotification(byte[] Xml, string MediaType);

internal enum NotificationStatus : byte
{
    Changed = 0,
    Ended = 1,
    ResourceDeleted = 4,
}

/// <summary>Compares a subscribed resource, as its client would get it now, with what that client last heard.</summary>
internal sealed class PendingNotifications(
    DeviceIndex deviceIndex,
    SubscriptionIndex subscriptionIndex,
    ResourceTree tree,
    Editions editions,
    CsipOptions options,
    TimeProvider clock
)
{
    public static async ValueTask<(Key Digest, long? Value)> LookAsync(Place resource)
    {
        if (resource.Version() is { } version)
        {
            return (Key.DerivedFrom(Encoding.UTF8.GetBytes($"{resource.Call.Edition} {version}")), null);
        }

        var built = await resource.BuildAsync(Page.None);

        // A default's version also rises with changes that leave it as it is.
        (built as DefaultDERControl)?.Version = null;
        return (
            built is null ? default : Key.DerivedFrom(SepXml.ToBytes(built, resource.Call.Edition)),
            (built as WireReading)?.Value
        );
    }

    /// <summary>The resource is what a GET with the subscription's limit would return.</summary>
    public async ValueTask<EncodedNotification> EncodeAsync(PendingNotification news, DateTimeOffset now)
    {
        var (subscription, resource) = (news.Subscription, news.Resource);
        var edition = resource?.Call.Edition ?? Editions.Of(subscription.Profile);
        var included = resource is not null && (subscription.Limit > 0 || resource.Node.IsList);
        var notification = new Notification
        {
            SubscribedResource = subscription.Resource,

            // The schema asks for an absolute URI, but Australia's test harness reads only a path.
            SubscriptionURI = options.IsStrict(edition) ? Subscriptions.PathOf(subscription.Uri) : subscription.Uri,
            Status = (byte)news.Status,
            CreatedDateTime = now.ToUnixTimeSeconds(),
            Resource = included
                ? (Resource?)await resource!.BuildAsync(new(0, (int)Math.Min(subscription.Limit, Page.MaxLimit)))
                : null,
        };
        return new(SepXml.ToBytes(notification, edition), MediaTypes.Of(edition, subscription.NamesVersion, options));
    }

    /// <param name="inDoubt">A notification went unconfirmed. The client may hold that state, so even the one that it last confirmed is news.</param>
    /// <returns>Null if there is none.</returns>
    public async ValueTask<PendingNotification?> NewsAsync(Key key, bool inDoubt)
    {
        if (subscriptionIndex.Find(key) is not { } subscription)
        {
            return null;
        }

        var (client, holder) = (deviceIndex.Find(subscription.Client), deviceIndex.Find(subscription.Holder));
        if (client is null || holder is null || subscription.Ending)
        {
            return new(
                subscription,
                subscription.Ending ? NotificationStatus.Ended : NotificationStatus.ResourceDeleted,
                null,
                default
            );
        }

        try
        {
            // Access is checked afresh each time, so a device that has moved to another aggregator leaks nothing.
            var call = new Call(new(new(null, null), client), clock.GetUtcNow(), editions.Of(client))
            {
                // Retries to a client that is out of reach must not push out the revision that it really holds.
                UnconfirmedFetches = inDoubt ? [] : null,
            };
            var resource = await tree.FindAsync(call, subscription.Resource);
            var (digest, value) = await LookAsync(resource);
            var due = subscription.Condition is not { } condition || value < condition.Lower || value > condition.Upper;
            return !inDoubt && digest == subscriptionIndex.DigestOf(key)
                ? null
                : new(subscription, NotificationStatus.Changed, resource, digest, due);
        }
        catch (Refused gone)
        {
            return new(
                subscription,
                gone.Status == StatusCodes.Status404NotFound
                    ? NotificationStatus.ResourceDeleted
                    : NotificationStatus.Ended,
                null,
                default
            );
        }
    }
}

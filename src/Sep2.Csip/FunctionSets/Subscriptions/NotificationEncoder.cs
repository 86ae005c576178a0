namespace Sep2.Csip;

internal sealed record EncodedNotification(byte[] Body, string MediaType);

/// <summary>Writes a Notification in the edition and the encoding of its subscription.</summary>
internal sealed class NotificationEncoder(MessageCodecs codecs, CsipOptions options, TimeProvider clock)
{
    /// <summary>The resource in it is what a GET with the subscription's limit would return.</summary>
    public async ValueTask<EncodedNotification> EncodeAsync(PendingNotification pending)
    {
        var subscription = pending.Subscription;
        var edition = pending.Resource?.Call.Edition ?? Editions.Of(subscription.Profile);
        var notification = new Notification
        {
            SubscribedResource = subscription.Resource,

            // The schema asks for an absolute URI, but Australia's test harness reads only a path.
            SubscriptionURI = options.IsStrict(edition) ? Subscriptions.PathOf(subscription.Uri) : subscription.Uri,
            Status = (byte)pending.Status,
            CreatedDateTime = clock.GetUtcNow().ToUnixTimeSeconds(),
        };
        if (pending.Resource is { } resource && (subscription.Limit > 0 || resource.Node.IsList))
        {
            var page = new Page(0, (int)Math.Min(subscription.Limit, Page.MaxLimit));
            notification.Resource = (Resource?)await resource.BuildAsync(page);
        }

        var codec = codecs.ForNotifications(subscription.Encoding);
        return new(
            codec.Write(notification, edition),
            codec.MediaType.ContentTypeFor(edition, subscription.NamesVersion, options)
        );
    }
}

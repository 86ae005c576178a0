using Microsoft.AspNetCore.Http;
using Sep2.Outbound;

namespace Sep2.Csip;

/// <summary>The subscriptions that a client has made under one EndDevice.</summary>
/// <param name="tree">It is lazy because the tree is made from the function sets, and so from this class.</param>
internal sealed class Subscriptions(
    DeviceIndex deviceIndex,
    SubscriptionIndex subscriptionIndex,
    FleetWriter writer,
    SubscriptionCommands commands,
    Destinations destinations,
    MessageCodecs codecs,
    Lazy<ResourceTree> tree
) : IItems<DeviceEntry, FleetSubscription>
{
    /// <summary>For a device, and for an aggregator as many again for each device that it manages.</summary>
    public const int MaxPerDevice = 64;

    public const int MaxUriLength = 2000;

    public ValueTask<Slice<FleetSubscription>> ListAsync(Place<DeviceEntry> list, Page page)
    {
        var keys = page.Of(subscriptionIndex.ListedUnder(list.Call.Caller.Entry!.Key, list.Subject.Key));
        return new(
            new Slice<FleetSubscription>(
                keys.All,
                [.. keys.Items.Select(subscriptionIndex.Find).OfType<FleetSubscription>()]
            )
        );
    }

    public ValueTask<FleetSubscription?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(
            Key.TryParse(name.Span, out var key)
            && subscriptionIndex.Find(key) is { } found
            && (found.Client, found.Holder) == (list.Call.Caller.Entry!.Key, list.Subject.Key)
                ? found
                : null
        );

    public string NameOf(FleetSubscription item) => item.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<FleetSubscription> at) =>
        new(
            new WireSubscription
            {
                SubscribedResource = at.Subject.Resource,
                Condition = at.Subject.Condition is { } condition
                    ? new() { LowerThreshold = condition.Lower, UpperThreshold = condition.Upper }
                    : null,
                Encoding = at.Subject.Encoding,
                Level = at.Subject.Level,
                Limit = at.Subject.Limit,
                NotificationURI = at.Subject.Destination,
            }
        );

    public async Task<Outcome> AddAsync(Place<DeviceEntry> at, WireSubscription posted, Body body)
    {
        var (key, isNew) = await SaveAsync(at, at.Href, null, posted, body);
        return isNew ? Outcome.Created($"{at.Href}/{key}") : Outcome.Replaced($"{at.Href}/{key}");
    }

    public async Task<Outcome> ReplaceAsync(Place<FleetSubscription> at, WireSubscription posted, Body body)
    {
        await SaveAsync(at, Hrefs.ParentOf(at.Href), at.Subject.Key, posted, body);
        return Outcome.Done;
    }

    public Task DeleteAsync(Place<FleetSubscription> at) =>
        commands.DeleteAsync(at.Call.Caller.Actor, at.Subject.Key, null);

    /// <summary>A resource may be named by its path or by a whole URI. Any query is ignored.</summary>
    public static string PathOf(string resource) =>
        (
            resource.StartsWith("http", StringComparison.OrdinalIgnoreCase)
            && Uri.TryCreate(resource, UriKind.Absolute, out var whole)
                ? whole.AbsolutePath
                : resource.Split('?')[0]
        ).TrimEnd('/');

    private static Thresholds? ConditionOf(WireSubscription posted, Place resource)
    {
        if (posted.Condition is not { } condition)
        {
            return null;
        }

        if (condition.AttributeIdentifier != 0 || resource.Node.Subscribable != Subscribable.AlsoWithCondition)
        {
            throw new Refused(
                StatusCodes.Status400BadRequest,
                ReasonCode.ConditionUnsupported,
                "A Condition applies only to the value of a Reading."
            );
        }

        return condition.LowerThreshold <= condition.UpperThreshold
            ? new(condition.LowerThreshold, condition.UpperThreshold)
            : throw Refused.Value("The lowerThreshold is above the upperThreshold.");
    }

    private async Task<Place> ResourceOf(Call call, WireSubscription posted)
    {
        try
        {
            var resource = await tree.Value.FindAsync(
                new(call.Caller, call.Now, call.Edition),
                PathOf(posted.SubscribedResource)
            );
            return resource.Node.Subscribable != Subscribable.No
                ? resource
                : throw Refused.Value("The subscribedResource is not subscribable.");
        }
        catch (Refused missing) when (missing.Status == StatusCodes.Status404NotFound)
        {
            throw Refused.Value("The subscribedResource does not exist.");
        }
    }

    private async Task<(Key Key, bool IsNew)> SaveAsync(
        Place at,
        string list,
        Key? replaced,
        WireSubscription posted,
        Body body
    )
    {
        var client = at.Call.Caller.RequireActive();
        var holder = at.Device!;
        var codec = codecs.ForNotifications(posted.Encoding);

        if (
            Math.Max(posted.NotificationURI.Length, Math.Max(posted.SubscribedResource.Length, posted.Level.Length))
            > MaxUriLength
        )
        {
            throw Refused.Limit($"A URI has at most {MaxUriLength} characters.");
        }

        destinations.Require(posted.NotificationURI);
        var resource = await ResourceOf(at.Call, posted);
        var condition = ConditionOf(posted, resource);
        var (digest, _) = await ResourceState.OfAsync(resource);
        var identity = FleetSubscription.IdentityOf(client.Key, holder.Key, resource.Href, posted.NotificationURI);
        return await writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            var same = subscriptionIndex.FindByIdentity(identity);
            var before = replaced is { } named ? subscriptionIndex.Find(named) ?? throw Refused.NotFound() : same;
            if (same is not null && same.Key != before!.Key)
            {
                throw new Refused(
                    StatusCodes.Status409Conflict,
                    ReasonCode.Values,
                    "Another subscription has this resource and this notificationURI."
                );
            }

            if (
                before is null
                && subscriptionIndex.OfClient(client.Key).Count
                    >= MaxPerDevice * Math.Max(1, deviceIndex.ManagedBy(client.Key).Count)
            )
            {
                throw Refused.Limit($"A client has at most {MaxPerDevice} subscriptions for each of its devices.");
            }

            var key = before?.Key ?? Key.New();
            var subscription = new FleetSubscription(
                key,
                client.Key,
                holder.Key,
                resource.Device?.Key ?? client.Key,
                resource.Href,
                posted.NotificationURI
            )
            {
                Changed = before?.Changed ?? default,
                Uri = $"{at.Call.Origin}{list}/{key}",
                Profile = Editions.ProfileOf(resource.Call.Edition),
                Limit = posted.Limit,
                Level = posted.Level,
                Encoding = codec.SubscriptionEncoding,
                NamesVersion = at.Call.NamesCsipAus13,
                Condition = condition,
            };
            change.RequireExisting(holder.Device);
            change.Put(subscription);
            holder.Note(change, body.Document.Deviations);

            // A renewal keeps its mark, and so whatever is still to be sent.
            if (before?.Resource != subscription.Resource)
            {
                change.Overwrite(new SubscriptionMark(key, digest));
            }

            if (same is null)
            {
                change.Audit(commands.Entry("subscription.created", subscription, null));
            }

            return (key, before is null);
        });
    }
}

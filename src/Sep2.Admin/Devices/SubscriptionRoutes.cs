namespace Sep2.Admin;

internal sealed record SubscriptionView(
    Key Id,
    Id<Device>? Client,
    string Resource,
    string Destination,
    DateTimeOffset Renewed,
    bool Ending
);

internal static class SubscriptionRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var subscriptions = api.MapGroup("/subscriptions").WithTags("Devices");
        subscriptions
            .MapGet("", (Query<Paging> query, DeviceIndex deviceIndex, SubscriptionIndex subscriptionIndex) =>
                query.Value.Take(
                    subscriptionIndex.After(query.Value.LastKey()),
                    found => found.Key,
                    found => new SubscriptionView(
                        found.Key,
                        deviceIndex.Find(found.Client)?.Device.Id,
                        found.Resource,
                        found.Destination.Split('?')[0],
                        found.Changed.Time,
                        found.Ending
                    )
                )
            )
            .WithSummary("List the subscriptions of 2030.5 clients");
        subscriptions
            .MapDelete("/{id}", async (string id, Actor actor, SubscriptionCommands commands) =>
            {
                await commands.EndAsync(
                    actor,
                    Key.TryParse(id, out var key) ? key : throw Routes.NotFound<Subscription>(id)
                );
                return TypedResults.NoContent();
            })
            .WithSummary("End a subscription, and tell its client");
    }
}

namespace Sep2.Admin;

internal static class MessageRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var messages = api.MapGroup("/messages").WithTags("Messages");
        messages.MapPost("", CreateAsync).Creates<MessageView>().WithSummary("Send a text message");
        messages.MapGet("", List).WithSummary("List messages, oldest first");
        messages.MapGet("/{id}", ShowAsync).WithSummary("Show a message");
        messages.MapPost("/{id}/cancel", CancelAsync).WithSummary("Withdraw a message");
        messages
            .MapGet("/{id}/deliveries", (string id, Query<Paging> query, MessageIndex index, EventQueries queries) =>
                queries.DeliveriesAsync(index, id, query.Value)
            )
            .WithSummary("What each device did with a message");
    }

    private static async Task<IResult> CreateAsync(
        Body<MessageBody> body,
        Actor actor,
        MessageCommands commands,
        TimeProvider clock
    )
    {
        var (created, isNew) = await commands.CreateAsync(actor, body.Read().ToRequest(body.Json));
        return Routes.Created(isNew, $"/messages/{created.Id}", new MessageView(created, clock.GetUtcNow()));
    }

    private static Listing<MessageView> List(Query<AddressedEventQuery> query, MessageIndex index, TimeProvider clock)
    {
        var (asked, now) = (query.Value, clock.GetUtcNow());
        return asked.Take(asked.Of(index, now), found => found.Key, found => new MessageView(found, now));
    }

    private static async Task<MessageView> ShowAsync(
        string id,
        MessageIndex index,
        EventQueries queries,
        TimeProvider clock
    ) => new(await queries.FindAsync(index, id), clock.GetUtcNow());

    private static async Task<MessageView> CancelAsync(
        string id,
        Actor actor,
        MessageIndex index,
        EventCommands commands,
        EventQueries queries,
        TimeProvider clock
    )
    {
        await commands.CancelAsync(actor, index, id);
        return await ShowAsync(id, index, queries, clock);
    }
}

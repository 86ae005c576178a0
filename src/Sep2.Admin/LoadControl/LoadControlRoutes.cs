namespace Sep2.Admin;

internal sealed record LoadControlQuery : AddressedEventQuery
{
    public Id<LoadProgram>? Program { get; init; }
}

internal static class LoadControlRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var controls = api.MapGroup("/load-controls").WithTags("Load control");
        controls.MapPost("", CreateAsync).Creates<LoadControlView>().WithSummary("Issue a load control");
        controls.MapGet("", List).WithSummary("List load controls, oldest first");
        controls.MapGet("/{id}", ShowAsync).WithSummary("Show a load control");
        controls.MapPost("/{id}/cancel", CancelAsync).WithSummary("Cancel a load control");
        controls
            .MapGet(
                "/{id}/deliveries",
                (string id, Query<Paging> query, LoadControlIndex index, EventQueries queries) =>
                    queries.DeliveriesAsync(index, id, query.Value)
            )
            .WithSummary("What each device did with a load control");
    }

    private static async Task<IResult> CreateAsync(
        Body<LoadControlBody> body,
        Actor actor,
        LoadControlCommands commands,
        TimeProvider clock
    )
    {
        var (created, isNew) = await commands.CreateAsync(actor, body.Read().ToRequest(body.Json));
        return Routes.Created(isNew, $"/load-controls/{created.Id}", new LoadControlView(created, clock.GetUtcNow()));
    }

    private static Listing<LoadControlView> List(
        Query<LoadControlQuery> query,
        LoadControlIndex index,
        TimeProvider clock
    )
    {
        var (asked, now) = (query.Value, clock.GetUtcNow());
        return asked.Take(
            asked.Of(index, now).Where(found => asked.Program is null || found.Program.Id == asked.Program),
            found => found.Key,
            found => new LoadControlView(found, now)
        );
    }

    private static async Task<LoadControlView> ShowAsync(
        string id,
        LoadControlIndex index,
        EventQueries queries,
        TimeProvider clock
    ) => new(await queries.FindAsync(index, id), clock.GetUtcNow());

    private static async Task<LoadControlView> CancelAsync(
        string id,
        Actor actor,
        LoadControlIndex index,
        EventCommands commands,
        EventQueries queries,
        TimeProvider clock
    )
    {
        await commands.CancelAsync(actor, index, id);
        return await ShowAsync(id, index, queries, clock);
    }
}

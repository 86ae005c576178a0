namespace Sep2.Admin;

internal static class LoadProgramRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var programs = api.MapGroup("/load-programs").WithTags("Load control");
        programs.MapPost("", CreateAsync).Creates<LoadProgramView>().WithSummary("Create a load program");
        programs
            .MapGet("", (Query<Paging> query, LoadProgramIndex index) =>
                query.Value.ById(index.All, program => program.Id, program => new LoadProgramView(program))
            )
            .WithSummary("List load programs");
        programs
            .MapGet("/{id}", (string id, LoadProgramIndex index) => new LoadProgramView(Find(id, index)))
            .WithSummary("Show a load program");
        programs.MapPatch("/{id}", PatchAsync).WithSummary("Change a load program, by JSON merge patch");
        programs
            .MapDelete("/{id}", async (string id, Actor actor, LoadProgramIndex index, LoadProgramCommands commands) =>
            {
                await commands.DeleteAsync(actor, Find(id, index).Id);
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a load program whose load controls have all reached their end");
        programs
            .MapGet(
                "/{id}/availability",
                (string id, Query<Paging> query, LoadProgramIndex index, ShedQueries queries, Presence presence) =>
                    ShedListing.Of(Find(id, index), query.Value, queries, presence)
            )
            .WithSummary("What a program's members say that they could shed");
    }

    public static LoadProgram Find(string id, LoadProgramIndex index) =>
        (Id.TryParse<LoadProgram>(id) is { } parsed ? index.Find(parsed) : null)
        ?? throw FleetException.NotFound("load program", id[..Math.Min(id.Length, Id.MaxLength)]);

    private static async Task<IResult> CreateAsync(
        Body<LoadProgramBody> body,
        Actor actor,
        LoadProgramCommands commands
    )
    {
        var (given, key) = (body.Read(), Key.New());
        var blank = new LoadProgram(key, given.Id ?? Id.From<LoadProgram>(key), 0)
        {
            Request = Bodies.Digest(body.Json),
        };
        var (program, isNew) = await commands.CreateAsync(actor, given.AppliedTo(blank), given.Group);
        return Routes.Created(isNew, $"/load-programs/{program.Id}", new LoadProgramView(program));
    }

    private static async Task<LoadProgramView> PatchAsync(
        string id,
        Body<LoadProgramBody> body,
        Actor actor,
        LoadProgramIndex index,
        LoadProgramCommands commands
    )
    {
        await commands.UpdateAsync(actor, Find(id, index).Id, program =>
        {
            var given = body.Patch(new LoadProgramView(program));
            Routes.RequireSameId(given.Id, program.Id);
            return given.Group == program.Group?.Id
                ? given.AppliedTo(program)
                : throw FleetException.Invalid(
                    "group",
                    "A load program's group never changes. Create another program."
                );
        });
        return new(Find(id, index));
    }
}

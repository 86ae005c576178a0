namespace Sep2.Admin;

internal record TokenBody
{
    public required Id<AccessToken> Id { get; init; }

    public required Role Role { get; init; }

    public DateTimeOffset? Expires { get; init; }
}

/// <param name="Token">The secret, given this once.</param>
internal sealed record TokenView(
    Id<AccessToken> Id,
    Role Role,
    DateTimeOffset Created,
    DateTimeOffset? Expires,
    string? Token = null
)
{
    public static TokenView Of(AccessToken token) => new(token.Id, token.Role, token.Changed.Time, token.Expires);
}

internal sealed record UserBody
{
    /// <summary>The claim that <c>Admin:Oidc:NameClaim</c> names, or the subject.</summary>
    public required string Name { get; init; }

    public required Role Role { get; init; }
}

internal static class AccountRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var access = api.MapGroup("").WithTags("Access");
        access.MapGet("/me", (Actor actor) => actor).WithSummary("The caller's name and roles");
        access
            .MapPost("/tokens", CreateAsync)
            .Produces<TokenView>(StatusCodes.Status201Created)
            .WithSummary("Create a token. Only this answer holds its secret");
        access
            .MapGet("/tokens", (Query<Paging> query, AccessIndex accessIndex) =>
                query.Value.ById(
                    accessIndex.TokensByHash.Values.OrderBy(token => $"{token.Id}", StringComparer.Ordinal),
                    token => token.Id,
                    TokenView.Of
                )
            )
            .WithSummary("List tokens");
        access
            .MapDelete("/tokens/{id}", async (string id, Actor actor, AccessCommands commands) =>
            {
                await commands.RevokeTokenAsync(actor, Routes.IdOf<AccessToken>(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Revoke a token, and end the sign-ins that were made with it");

        access
            .MapPut("/users", async (Body<UserBody> body, Actor actor, AccessCommands commands) =>
            {
                var given = body.Read();
                await commands.SetUserAsync(
                    actor,
                    given.Name.Trim() is { Length: > 0 } name
                        ? name
                        : throw FleetException.Invalid("name", "name is empty."),
                    given.Role
                );
                return given;
            })
            .WithSummary("Give a user of the identity provider a role, in place of those that it claims for them");
        access
            .MapGet("/users", (Query<Paging> query, AccessIndex accessIndex) =>
                query.Value.ById(
                    accessIndex.Users.Values,
                    user => user.Name,
                    user => new UserBody { Name = user.Name, Role = user.Role }
                )
            )
            .WithSummary("List users");
        access
            .MapDelete("/users", async (Query<UserQuery> query, Actor actor, AccessCommands commands) =>
            {
                await commands.DeleteUserAsync(actor, query.Value.Name);
                return TypedResults.NoContent();
            })
            .WithSummary("Remove a user's role");
    }

    private static async Task<IResult> CreateAsync(
        Body<TokenBody> body,
        Actor actor,
        AccessCommands commands,
        TimeProvider clock
    )
    {
        var (given, secret) = (body.Read(), AdminToken.NewSecret());
        await commands.CreateTokenAsync(actor, new(given.Id, given.Role, AdminToken.HashOf(secret), given.Expires));
        return Routes.Created(
            isNew: true,
            "/tokens",
            new TokenView(given.Id, given.Role, clock.GetUtcNow(), given.Expires, secret)
        );
    }

    // A name can hold any character, which a path cannot.
    private sealed record UserQuery
    {
        public required string Name { get; init; }
    }
}

using System.Diagnostics.CodeAnalysis;

namespace Sep2.Admin;

internal record GroupBody : RatesBody
{
    public Id<Group>? Id { get; init; }

    public string? Name { get; init; }

    public required byte Primacy { get; init; }

    public Id<Group>? Parent { get; init; }

    public string? Fsa { get; init; }
}

internal sealed record GroupView : GroupBody
{
    [SetsRequiredMembers]
    public GroupView(GroupBody given)
        : base(given) { }

    public DefaultControlBody? DefaultControl { get; init; }
}

internal sealed record GroupQuery : Paging
{
    /// <summary>Part of an id or a name.</summary>
    public string? Search { get; init; }

    public bool Matches(Group group) => Search is null || SearchText.IsIn(Search, $"{group.Id}", group.Name);
}

internal static class GroupRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var groups = api.MapGroup("/groups").WithTags("Groups");
        groups.MapPost("", CreateAsync).Creates<GroupView>().WithSummary("Create a group");
        groups
            .MapGet("", (Query<GroupQuery> query, Actor actor, GroupIndex groupIndex) =>
                query.Value.ById(
                    actor.Scope.GroupsIn(groupIndex.Tree).Where(query.Value.Matches),
                    group => group.Id,
                    group => Show(groupIndex, actor.Scope, group)
                )
            )
            .WithSummary("List groups");
        groups
            .MapGet("/{id}", (string id, Actor actor, GroupIndex groupIndex) =>
                Show(groupIndex, actor.Scope, groupIndex.ById(id, actor.Scope))
            )
            .WithSummary("Show a group");
        groups.MapPatch("/{id}", PatchAsync).WithSummary("Change a group, by JSON merge patch");
        groups
            .MapDelete("/{id}", async (string id, Actor actor, GroupCommands commands) =>
            {
                await commands.DeleteAsync(actor, Routes.IdOf<Group>(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a group that has no members, children or listed controls");

        groups
            .MapGet("/{id}/default-control", (string id, Actor actor, GroupIndex groupIndex) =>
                DefaultControlBody.Of(groupIndex.ById(id, actor.Scope).DefaultControl)
            )
            .WithSummary("Show a group's default");
        groups
            .MapPut(
                "/{id}/default-control",
                async (
                    string id,
                    Body<DefaultControlBody> body,
                    Actor actor,
                    CurveIndex curveIndex,
                    GroupCommands commands
                ) =>
                {
                    var changed = await commands.UpdateAsync(actor, Routes.IdOf<Group>(id), (_, group) =>
                        group with
                        {
                            DefaultControl = body.Read().Modes.Read(curveIndex),
                        }
                    );
                    return DefaultControlBody.Of(changed.DefaultControl);
                }
            )
            .WithSummary("Set what applies to the members while no control does");
        groups
            .MapDelete("/{id}/default-control", async (string id, Actor actor, GroupCommands commands) =>
            {
                await commands.UpdateAsync(actor, Routes.IdOf<Group>(id), (_, group) =>
                    group with
                    {
                        DefaultControl = ModeSet.Empty,
                    }
                );
                return TypedResults.NoContent();
            })
            .WithSummary("Remove a group's default");
    }

    private static async Task<IResult> CreateAsync(
        Body<GroupBody> body,
        Actor actor,
        GroupIndex groupIndex,
        GroupCommands commands
    )
    {
        var (given, key) = (body.Read(), Key.New());
        var blank = new Group(key, given.Id ?? Id.From<Group>(key), new(0, null))
        {
            Request = Bodies.Digest(body.Json),
        };
        var (group, isNew) = await commands.CreateAsync(actor, tree => Apply(tree, actor.Scope, blank, given));
        return Routes.Created(isNew, $"/groups/{group.Id}", Show(groupIndex, actor.Scope, group));
    }

    private static async Task<GroupView> PatchAsync(
        string id,
        Body<GroupBody> body,
        Actor actor,
        GroupIndex groupIndex,
        GroupCommands commands
    ) =>
        Show(
            groupIndex,
            actor.Scope,
            await commands.UpdateAsync(actor, Routes.IdOf<Group>(id), (tree, group) =>
                Apply(tree, actor.Scope, group, body.Patch(Given(tree, actor.Scope, group)))
            )
        );

    private static Group Apply(GroupTree tree, Scope scope, Group group, GroupBody given)
    {
        Routes.RequireSameId(given.Id, group.Id);

        // A company does not see the parent of a group that it was granted, so leaving that out changes nothing.
        var unseenParent = scope.IncludesGroup(group.Placement.Parent) ? null : group.Placement.Parent;
        return group with
        {
            Name = given.Name,
            Placement = new(
                given.Primacy,
                given.Parent is { } parent ? tree.Named(parent, "parent", scope).Key : unseenParent
            ),
            Fsa = given.Fsa,
            Rates = given.ToRates(),
        };
    }

    private static GroupBody Given(GroupTree tree, Scope scope, Group group) =>
        RatesBody.With(
            new GroupBody
            {
                Id = group.Id,
                Name = group.Name,
                Primacy = group.Placement.Primacy,
                Parent = scope.IncludesGroup(group.Placement.Parent) ? tree.Find(group.Placement.Parent)?.Id : null,
                Fsa = group.Fsa,
            },
            group.Rates
        );

    public static GroupView Show(GroupIndex groupIndex, Scope scope, Group group) =>
        new(Given(groupIndex.Tree, scope, group))
        {
            DefaultControl = group.DefaultControl.IsEmpty ? null : DefaultControlBody.Of(group.DefaultControl),
        };
}

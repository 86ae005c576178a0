namespace Sep2.Admin;

/// <summary>Lets a group's members reserve flows.</summary>
internal record ReservationPolicyBody
{
    /// <summary>The default is the server, which answers at once. With derms, a request waits for a grant or a denial.</summary>
    public ReservationDecider? DecidedBy { get; init; }

    /// <summary>The most that the members' grants may draw together, as a magnitude. The default is no limit.</summary>
    public double? ImportCapacityW { get; init; }

    /// <summary>The most that the members' grants may inject together. The default is no limit.</summary>
    public double? ExportCapacityW { get; init; }
}

[AlwaysShown(nameof(DecidedBy))]
internal sealed record ReservationPolicyView : ReservationPolicyBody
{
    public ReservationPolicyView(Group group, ReservationPolicy policy, ReservationQueries queries, DateTimeOffset now)
    {
        Group = group.Id;
        DecidedBy = policy.DecidedBy;
        ImportCapacityW = policy.ImportCapacityW;
        ExportCapacityW = policy.ExportCapacityW;
        PeakImportW = queries.PeakW(group.Key, PowerFlow.Draw, now);
        PeakExportW = queries.PeakW(group.Key, PowerFlow.Injection, now);
    }

    public Id<Group> Group { get; }

    /// <summary>The most that the standing grants draw at any one time from now on.</summary>
    public double PeakImportW { get; }

    /// <summary>The most that the standing grants inject at any one time from now on.</summary>
    public double PeakExportW { get; }
}

internal static class ReservationPolicyRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/reservation-policies", List)
            .WithTags("Reservations")
            .WithSummary("List the groups that take reservations");
        var policy = api.MapGroup("/groups/{id}/reservation-policy").WithTags("Reservations");
        policy.MapGet("", Show).WithSummary("Show how a group takes reservations");
        policy.MapPut("", PutAsync).WithSummary("Let a group's members reserve flows");
        policy
            .MapDelete("", async (string id, Actor actor, ReservationPolicyCommands commands) =>
            {
                await commands.DeleteAsync(actor, Routes.IdOf<Group>(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Take no further reservations in a group");
    }

    private static Listing<ReservationPolicyView> List(
        Query<Paging> query,
        GroupIndex groupIndex,
        ReservationPolicyIndex index,
        ReservationQueries queries,
        TimeProvider clock
    ) =>
        query.Value.ById(
            groupIndex
                .Tree.All.Select(group => (Group: group, Policy: index.Of(group.Key)))
                .Where(found => found.Policy is not null),
            found => found.Group.Id,
            found => new ReservationPolicyView(found.Group, found.Policy!, queries, clock.GetUtcNow())
        );

    private static ReservationPolicyView Show(
        string id,
        Actor actor,
        GroupIndex groupIndex,
        ReservationPolicyIndex index,
        ReservationQueries queries,
        TimeProvider clock
    )
    {
        var group = groupIndex.ById(id, actor.Scope);
        var policy = index.Of(group.Key) ?? throw FleetException.NotFound("reservation policy for group", group.Id);
        return new(group, policy, queries, clock.GetUtcNow());
    }

    private static async Task<ReservationPolicyView> PutAsync(
        string id,
        Body<ReservationPolicyBody> body,
        Actor actor,
        GroupIndex groupIndex,
        ReservationPolicyIndex index,
        ReservationPolicyCommands commands,
        ReservationQueries queries,
        TimeProvider clock
    )
    {
        var given = body.Read();
        var policy = new ReservationPolicy(default, given.DecidedBy ?? ReservationDecider.Server)
        {
            ImportCapacityW = given.ImportCapacityW,
            ExportCapacityW = given.ExportCapacityW,
        };
        await commands.SetAsync(actor, Routes.IdOf<Group>(id), policy);
        return Show(id, actor, groupIndex, index, queries, clock);
    }
}

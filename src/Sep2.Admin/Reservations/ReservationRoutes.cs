namespace Sep2.Admin;

internal sealed record ReservationQuery : Paging
{
    /// <summary>Only those that count against this group's capacity.</summary>
    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public ReservationStatus? Status { get; init; }

    /// <summary>The reservations in memory that match, oldest first, from the cursor on.</summary>
    public IEnumerable<Reservation> Of(ReservationIndex index, GroupTree tree, Scope scope, DateTimeOffset now)
    {
        var group = Group is { } id ? tree.Named(id, "group", scope) : null;
        return index
            .After(LastKey() is { } key ? index.Find(key) ?? throw Foreign() : null)
            .Where(found =>
                (group is null || found.Groups.Contains(group.Key))
                && (Device is null || found.Device.Id == Device)
                && (Status is null || found.StatusAt(now) == Status)
            );
    }
}

/// <summary>The most that a request may be granted. What is left out is as the device has asked for it.</summary>
internal sealed record GrantBody
{
    public DateTimeOffset? Start { get; init; }

    public long? DurationSeconds { get; init; }

    /// <summary>With the sign of the request. Positive flows out towards the grid.</summary>
    public double? PowerW { get; init; }

    /// <summary>From now on, with the sign of the request.</summary>
    public double? EnergyWh { get; init; }

    public Allowance ToAllowance() =>
        new(
            Start,
            DurationSeconds is { } seconds ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, uint.MaxValue)) : null,
            PowerW,
            EnergyWh
        );
}

internal sealed record DenialBody
{
    /// <summary>For the audit trail. The device is not told.</summary>
    public string? Reason { get; init; }
}

internal static class ReservationRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var reservations = api.MapGroup("/reservations").WithTags("Reservations");
        reservations
            .MapGet("", List)
            .WithSummary("List the flow reservations that devices have asked for, oldest first");
        reservations.MapGet("/{id}", ShowAsync).WithSummary("Show a reservation with all its answers");
        reservations
            .MapPost(
                "/{id}/grant",
                async (
                    string id,
                    OptionalBody<GrantBody> body,
                    Actor actor,
                    ReservationCommands commands,
                    ReservationQueries queries,
                    TimeProvider clock
                ) =>
                {
                    await commands.GrantAsync(actor, ReservationQueries.KeyOf(id), body.Read().ToAllowance());
                    return await ShowAsync(id, queries, clock);
                }
            )
            .WithSummary("Grant a reservation, as far as the limits in force and the capacities allow");
        reservations
            .MapPost(
                "/{id}/deny",
                async (
                    string id,
                    OptionalBody<DenialBody> body,
                    Actor actor,
                    ReservationCommands commands,
                    ReservationQueries queries,
                    TimeProvider clock
                ) =>
                {
                    await commands.DenyAsync(actor, ReservationQueries.KeyOf(id), body.Read().Reason);
                    return await ShowAsync(id, queries, clock);
                }
            )
            .WithSummary("Deny a reservation, and cancel its grant");
        ReservationPolicyRoutes.Map(api);
    }

    private static Listing<ReservationView> List(
        Query<ReservationQuery> query,
        Actor actor,
        ReservationIndex index,
        GroupIndex groupIndex,
        TimeProvider clock
    )
    {
        var (asked, now) = (query.Value, clock.GetUtcNow());
        return asked.Take(
            asked.Of(index, groupIndex.Tree, actor.Scope, now),
            found => found.Key,
            found => ReservationView.Of(found, now)
        );
    }

    private static async Task<ReservationView> ShowAsync(string id, ReservationQueries queries, TimeProvider clock) =>
        await ReservationView.WholeAsync(await queries.FindAsync(id), queries, clock.GetUtcNow());
}

namespace Sep2.Admin;

internal sealed record AuditView(
    string Id,
    DateTimeOffset Time,
    string Actor,
    string Action,
    Id<Device>? Device,
    Id<Group>? Group,
    Id<Control>? Control,
    string? Detail,
    string Hash
)
{
    public static AuditView Of(AuditEntry entry) =>
        new(
            entry.Position(),
            entry.Changed.Time,
            entry.Actor,
            entry.Action,
            entry.Device,
            entry.Group,
            entry.Control,
            entry.Detail.Length == 0 ? null : entry.Detail,
            entry.Hash
        );
}

internal sealed record AuditQuery : Window
{
    /// <summary>The beginning of the action, such as <c>control.</c>.</summary>
    public string? Action { get; init; }

    public Id<Device>? Device { get; init; }

    public Id<Group>? Group { get; init; }

    public Id<Control>? Control { get; init; }

    public bool? NewestFirst { get; init; }
}

internal static class AuditRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/audit", ListAsync).WithTags("Audit").WithSummary("The audit trail, oldest first");
        api.MapGet("/audit/verify", (Query<VerifyQuery> query, IFleetStore store) =>
                AuditChain.VerifyAsync(store, query.Value.Expect)
            )
            .WithTags("Audit")
            .WithSummary("Check the trail's hash chain");
    }

    public static async Task<Listing<AuditView>> ListAsync(Query<AuditQuery> query, AuditTrail trail)
    {
        var asked = query.Value;
        var window = asked.Or(Interval.Always);
        var (entries, next) = await trail.ReadAsync(asked.Position(), asked.NewestFirst == true, asked.Size(), entry =>
            window.Contains(entry.Changed.Time)
            && entry.Action.StartsWith(asked.Action ?? "", StringComparison.Ordinal)
            && (asked.Device is null || entry.Device == asked.Device)
            && (asked.Group is null || entry.Group == asked.Group)
            && (asked.Control is null || entry.Control == asked.Control)
        );
        return new([.. entries.Select(AuditView.Of)], Paging.CursorOf(next));
    }

    /// <param name="Expect">A hash noted earlier, which must still be in the chain.</param>
    private sealed record VerifyQuery(string? Expect);
}

namespace Sep2.Admin;

internal sealed record ComplianceQuery : Paging
{
    public Verdict? Verdict { get; init; }
}

internal static class ComplianceRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/controls/{id}/compliance", OfControlAsync)
            .WithTags("Controls")
            .WithSummary("What each device's meter showed of a control, with the counts over all of them");
    }

    public static async Task<ControlComplianceView> OfControlAsync(
        string id,
        Query<ComplianceQuery> query,
        History history,
        ControlCompliance compliance,
        CancellationToken cancel
    )
    {
        var (asked, size) = (query.Value, query.Value.Size());
        var control = await history.ControlAsync(id);
        var (asOf, start, tally, results) = await compliance.OfAsync(control, PositionOf(asked), cancel);

        // The counts say when all have been found, which saves reading the remaining pages.
        var most = Math.Min(size + 1, asked.Verdict is { } verdict ? tally.CountOf(verdict) : tally.Count);
        var found = await results
            .Where(result => asked.Verdict is null || result.Finding.Verdict == asked.Verdict)
            .Take(most)
            .ToListAsync(cancel);
        var page = asked.Take(found, result => result.Position, VerdictView.Of);
        return new(
            control.Id,
            asOf,
            tally.Count,
            VerdictCounts.Of(tally.CountOf),
            DeliveriesOf(tally),
            tally.ExcessW,
            CompliedShare.AllOf(tally, start),
            page.Items,
            page.Next
        );
    }

    private static string? PositionOf(Paging asked)
    {
        var position = asked.Position();
        var isOurs =
            position is null
            || (
                position.Split('!') is [var id, var key]
                && Id.TryParse<Device>(id) is not null
                && Key.TryParse(key, out _)
            );
        return isOurs ? position : throw Paging.Foreign();
    }

    private static Dictionary<string, int> DeliveriesOf(ComplianceTally tally) =>
        Enum.GetValues<DeliveryState>().ToDictionary(state => ApiJson.NameOf(state), tally.CountOf);
}

namespace Sep2.Admin;

internal static class TimelineRoutes
{
    private static readonly TimeSpan DefaultSpan = TimeSpan.FromDays(1);

    public static void Map(RouteGroupBuilder api) =>
        api.MapGet("/devices/{id}/timeline", ListAsync)
            .WithTags("Controls")
            .WithSummary("What applies to a device when, and why; by default for the next 24 hours");

    private static async Task<Listing<TimelineView>> ListAsync(
        string id,
        Query<Window> query,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        History history,
        TimeProvider clock
    )
    {
        var asked = query.Value;
        var from = asked.From ?? clock.GetUtcNow().WholeSeconds();
        var window = asked
            .Or(new(from, Times.Min(from, DateTimeOffset.MaxValue - DefaultSpan) + DefaultSpan))
            .From(asked.Time() ?? from);
        var states = await history.TimelineAsync(deviceIndex.ById(id), window, clock.GetUtcNow());
        return asked.Take(
            states,
            state => state.Interval.End.UtcTicks,
            state => TimelineView.Of(state, groupIndex.Tree)
        );
    }
}

namespace Sep2.Admin;

/// <param name="Sources">For each mode, why it applies.</param>
internal sealed record TimelineView(
    DateTimeOffset Start,
    DateTimeOffset End,
    ModesJson Modes,
    IReadOnlyDictionary<string, SourceView> Sources
);

/// <param name="Control">Absent where a default applies.</param>
/// <param name="Group">Absent for the device's own program.</param>
internal sealed record SourceView(SourceKind Kind, Id<Control>? Control, Id<Group>? Group, byte Primacy);

internal enum SourceKind
{
    Control,
    Default,
}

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
        FleetState fleet,
        History history,
        TimeProvider clock
    )
    {
        var (asked, programs) = (query.Value, fleet.ProgramsOf(fleet.Device(id)));
        var from = asked.From ?? clock.GetUtcNow().WholeSeconds();
        var window = asked
            .Or(new(from, Times.Min(from, DateTimeOffset.MaxValue - DefaultSpan) + DefaultSpan))
            .From(asked.Time() ?? from);
        var entries = window.IsEmpty
            ? []
            : await history.TimelineAsync(programs, fleet.Device(id).Key, window, clock.GetUtcNow());
        return asked.Take(
            entries,
            entry => entry.Interval.End.UtcTicks,
            entry => new TimelineView(
                entry.Interval.Start,
                entry.Interval.End,
                ModesJson.Of(entry.Modes),
                entry.Applied.ToDictionary(applied => applied.Setting.Mode.Name, applied => SourceOf(applied, programs))
            )
        );
    }

    private static SourceView SourceOf(AppliedMode applied, DevicePrograms programs)
    {
        var program = programs.Current.First(current => current.Key == applied.Program);
        return new(
            applied.Control is null ? SourceKind.Default : SourceKind.Control,
            applied.Control?.Id,
            program.Group?.Id,
            program.Primacy
        );
    }
}

namespace Sep2.Fleet;

/// <summary>Controls and schedules, whether they are still in memory or only on disk.</summary>
public sealed class History(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    IFleetStore store,
    SeriesQueries series
)
{
    public async Task<Control?> FindAsync(Id<Control> id)
    {
        var stored = controlIndex.Find(id) ?? (await store.FindPastAsync($"control/{id}") as PastControl)?.Control;
        return stored ?? (SegmentName.Parse(id.ToString()) is { } name ? await series.FindAsync(name) : null);
    }

    /// <summary>Every control that has or had the id, since that is free again once its holder has left memory.</summary>
    public async Task<List<Control>> FindAllAsync(Id<Control> id)
    {
        Control[] newest = await FindAsync(id) is { } found ? [found] : [];
        var past = await store.FindAllPastAsync<PastControl>($"control/{id}");
        return [.. newest.UnionBy(past.Select(holder => holder.Control), control => control.Key)];
    }

    public async Task<Schedule?> FindAsync(Id<Schedule> id) =>
        scheduleIndex.Find(id) ?? (await store.FindPastAsync(PastSchedule.NameOf(id)) as PastSchedule)?.Schedule;

    /// <summary>Every stored control that ended after the time or is yet to end, each once and in no order.</summary>
    public async IAsyncEnumerable<(Control Control, ControlOrigin Origin)> ControlsAsync(DateTimeOffset endingAfter)
    {
        // Memory is looked at first, so that a control that leaves it meanwhile is not missed.
        var held = new HashSet<Key>();
        foreach (var control in controlIndex.After(null).Where(control => control.LatestEnd() >= endingAfter))
        {
            held.Add(control.Key);
            yield return (control, await OriginOfAsync(control));
        }

        await foreach (var past in PastControlsAsync(endingAfter).Where(past => !held.Contains(past.Control.Key)))
        {
            yield return (past.Control, past.Origin);
        }
    }

    public async ValueTask<ControlOrigin> OriginOfAsync(Control control) =>
        ControlOrigin.Of(control, await series.ScheduleAsync(control.Schedule));

    /// <summary>The controls that have left memory and ended after the time, in order of their end.</summary>
    private IAsyncEnumerable<PastControl> PastControlsAsync(DateTimeOffset endingAfter) =>
        store.ReadAllAsync<PastControl>(new(PastControl.Folder) { After = $"{endingAfter.UtcTicks:x16}" });
}

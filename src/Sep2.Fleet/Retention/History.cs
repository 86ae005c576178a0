namespace Sep2.Fleet;

/// <summary>Controls and schedules, whether they are still in memory or only on disk.</summary>
public sealed class History(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    IFleetStore store,
    Timelines timelines,
    SeriesQueries series
)
{
    private const int Page = 1000;

    public async Task<Control?> FindAsync(Id<Control> id)
    {
        var stored = controlIndex.Find(id) ?? (await store.FindPastAsync($"control/{id}") as PastControl)?.Control;
        return stored ?? (SegmentName.Parse(id.ToString()) is { } name ? await series.FindAsync(name) : null);
    }

    public async Task<Schedule?> FindAsync(Id<Schedule> id) =>
        scheduleIndex.Find(id) ?? (await store.FindPastAsync(PastSchedule.NameOf(id)) as PastSchedule)?.Schedule;

    /// <summary>The controls that have left memory and ended after the time, in order of their end.</summary>
    public async IAsyncEnumerable<PastControl> PastControlsAsync(DateTimeOffset endingAfter)
    {
        for (
            var after = $"{endingAfter.UtcTicks:x16}";
            await store.ReadArchiveAsync(new(PastControl.Folder) { After = after, Limit = Page })
                is [.., var last] page;

        )
        {
            foreach (var past in page)
            {
                yield return (PastControl)past;
            }

            after = last.Path()[PastControl.Folder.Length..];
        }
    }

    /// <summary>A device's timeline with its losers, counting the controls and segments that have left memory.</summary>
    public async Task<IEnumerable<DesiredState>> TimelineAsync(DeviceEntry entry, Interval window, DateTimeOffset now)
    {
        var past = new List<Control>();
        foreach (var key in window.Start < now.WholeSeconds() ? series.KeysOf(entry) : [])
        {
            past.AddRange(await series.ArchivedAsync(key, window).ToListAsync());
        }

        // No control leaves memory on the day that it ends.
        if (window.Start < now.AddHours(-1))
        {
            var controls = PastControlsAsync(window.Start)
                .Select(found => found.Control)
                .Where(control =>
                    (control.Device?.Key ?? entry.Key) == entry.Key && control.Interval.Start < window.End
                );
            past.AddRange(await controls.ToListAsync());
        }

        return timelines.Of(entry, window, past, explain: true);
    }
}

namespace Sep2.Fleet;

/// <summary>Controls and schedules, whether they are still in memory or only on disk.</summary>
public sealed class History(FleetState fleet, IFleetStore store, Timelines timelines)
{
    private const int Page = 1000;

    public async Task<Control?> FindAsync(Id<Control> id) =>
        fleet.Controls.Find(id) ?? (await FindPastAsync($"control/{id}") as PastControl)?.Control;

    public async Task<Schedule?> FindAsync(Id<Schedule> id) =>
        fleet.Schedules.Find(id) ?? (await FindPastAsync($"schedule/{id}") as PastSchedule)?.Schedule;

    /// <summary>Those that have left memory and ended after the time, in order of their end.</summary>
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

    /// <summary>A device's timeline with its losers, counting the controls that have left memory.</summary>
    public async Task<IEnumerable<DesiredState>> TimelineAsync(DeviceEntry entry, Interval window, DateTimeOffset now)
    {
        // Nothing leaves memory on the day that it ends, so a look at the present needs no store.
        if (window.Start >= now.AddHours(-1))
        {
            return timelines.Of(entry, window, explain: true);
        }

        var held = fleet.ProgramsOf(entry).ControlsEndingAfter(window.Start).Select(control => control.Key).ToHashSet();
        var past = PastControlsAsync(window.Start)
            .Select(past => past.Control)
            .Where(control => (control.Device?.Key ?? entry.Key) == entry.Key)
            .Where(control => control.Interval.Start < window.End && !held.Contains(control.Key));
        return timelines.Of(entry, window, await past.ToListAsync(), explain: true);
    }

    private async Task<ArchivedRecord?> FindPastAsync(string name) =>
        await store.ReadArchiveAsync(new(PastName.FolderOf(name)) { Descending = true, Limit = 1 }) is [PastName newest]
            ? await store.FindArchivedAsync(newest.Target)
            : null;
}

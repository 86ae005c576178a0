namespace Sep2.Fleet;

/// <summary>Moves ended controls and schedules from memory to the archive.</summary>
internal sealed class Retirement(FleetState fleet, FleetWriter writer, EvidenceQueries evidence)
{
    private const int PerCommit = 500;

    // As far back as the events that a 2030.5 client is served look.
    private static readonly TimeSpan Margin = TimeSpan.FromHours(1);

    /// <returns>How many left.</returns>
    public async Task<long> RunAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        foreach (var controls in Ended(before).Chunk(PerCommit))
        {
            await foreach (
                var measurements in controls
                    .ToAsyncEnumerable()
                    .SelectMany(evidence.MeasureAllAsync)
                    .Chunk(PerCommit)
                    .WithCancellation(cancel)
            )
            {
                await writer.CommitAsync(AuditTrail.Server, change => Array.ForEach(measurements, change.Archive));
            }

            count += await RetireAsync<Control>(
                () => controls.Select(control => fleet.Controls.Find(control.Key)),
                control => new PastControl(
                    control,
                    ControlOrigin.Of(control, fleet.Schedules.Find(control.Schedule)),
                    control.LatestEnd()
                ),
                cancel
            );
        }

        var carriedOut = fleet.Controls.After(null).Select(control => control.Schedule).ToHashSet();
        carriedOut.UnionWith(fleet.Series.SchedulesInUse().Cast<Key?>());
        foreach (
            var schedules in fleet
                .Schedules.After(null)
                .Where(schedule => EndOf(schedule) < before && !carriedOut.Contains(schedule.Key))
                .Chunk(PerCommit)
        )
        {
            count += await RetireAsync<Schedule>(
                () => schedules.Select(schedule => fleet.Schedules.Find(schedule.Key)),
                schedule => new PastSchedule(schedule, EndOf(schedule)),
                cancel
            );
        }

        return count;
    }

    private static DateTimeOffset EndOf(Schedule schedule) =>
        Times.Min(schedule.Span().End, schedule.Replaced?.Time ?? DateTimeOffset.MaxValue);

    // Whether a control resumes, and as which events it is served, depends on all that has overridden it. So that stays as long as it does.
    private IEnumerable<Control> Ended(DateTimeOffset before)
    {
        DateTimeOffset NeededFrom(IEnumerable<Control> staying) =>
            staying
                .Where(control => !(control.Cancelled?.Time < before))
                .Select(control => Times.Min(control.Interval.Start, control.Created.Time) - Margin)
                .Append(before)
                .Min();

        var byAnybody = NeededFrom(fleet.Controls.After(null).Where(control => control.LatestEnd() > before));
        var byDevice = new Dictionary<Key, DateTimeOffset>();
        DateTimeOffset NeededBy(Key device) =>
            byDevice.TryGetValue(device, out var known)
                ? known
                : byDevice[device] = fleet.Devices.Find(device) is { } entry
                    ? NeededFrom(fleet.ProgramsOf(entry).ControlsEndingAfter(before))
                    : before;

        return fleet
            .Controls.After(null)
            .Where(control =>
                control.LatestEnd() < before
                && !fleet.Transitions.Contains(Transition.EndOf(control))
                && control.LatestEnd() < (control.Device is { } only ? NeededBy(only.Key) : byAnybody)
            );
    }

    private Task<int> RetireAsync<T>(
        Func<IEnumerable<T?>> current,
        Func<T, PastRecord> pastOf,
        CancellationToken cancel
    )
        where T : LiveRecord => writer.CommitAsync(AuditTrail.Server, change =>
        {
            cancel.ThrowIfCancellationRequested();
            foreach (var record in current().OfType<T>())
            {
                var past = pastOf(record);
                change.Delete(record);
                change.Archive(past);
                past.Names().ToList().ForEach(change.Archive);
            }

            return change.Writes.Count;
        });
}

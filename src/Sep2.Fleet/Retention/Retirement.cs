namespace Sep2.Fleet;

/// <summary>Moves ended controls and schedules from memory to the archive.</summary>
public sealed class Retirement(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    TransitionIndex transitionIndex,
    FleetWriter writer,
    Format1Measurements measurements
)
{
    private const int PerCommit = 500;

    /// <returns>How many left.</returns>
    public async Task<long> RunAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        foreach (var controls in Ended(before).Chunk(PerCommit))
        {
            var due = await measurements.DueAsync(controls).ToListAsync(cancel);
            await writer.CommitAsync(AuditTrail.Server, change => due.ForEach(change.Archive));

            count += await RetireAsync<Control>(
                () => controls.Select(control => controlIndex.Find(control.Key)),
                control => new PastControl(
                    control,
                    ControlOrigin.Of(control, scheduleIndex.Find(control.Schedule)),
                    control.LatestEnd()
                ),
                cancel
            );
        }

        var carriedOut = controlIndex.After(null).Select(control => control.Schedule).ToHashSet();
        carriedOut.UnionWith(seriesIndex.SchedulesInUse().Cast<Key?>());
        foreach (
            var schedules in scheduleIndex
                .After(null)
                .Where(schedule => schedule.FinishedAt() < before && !carriedOut.Contains(schedule.Key))
                .Chunk(PerCommit)
        )
        {
            count += await RetireAsync<Schedule>(
                () => schedules.Select(schedule => scheduleIndex.Find(schedule.Key)),
                schedule => new PastSchedule(schedule, schedule.FinishedAt()),
                cancel
            );
        }

        return count;
    }

    private IEnumerable<Control> Ended(DateTimeOffset before)
    {
        var hasEnded = controlIndex
            .After(null)
            .ToLookup(control =>
                control.LatestEnd() < before && !transitionIndex.Unrecorded.Contains(Transition.EndOf(control))
            );
        var needed = new LongControls(hasEnded[false], before).NeededAmong(hasEnded[true]);
        return hasEnded[true].Where(control => !needed.Contains(control.Key));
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
                change.Delete(record);
                pastOf(record).ArchiveIn(change);
            }

            return change.Writes.Count;
        });
}

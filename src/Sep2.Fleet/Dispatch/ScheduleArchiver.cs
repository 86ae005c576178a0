namespace Sep2.Fleet;

/// <summary>Moves one group's finished schedules from memory to the archive, without waiting for their retention.</summary>
/// <remarks>A set-point that changes every 4 s makes 150,000 schedules in a week.</remarks>
internal sealed class ScheduleArchiver(
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    FleetWriter writer,
    Key group
)
{
    /// <summary>So many stay, so that they can still be listed.</summary>
    private const int Kept = 200;

    // Finding out which are still needed reads every member's shares, so it is done once for so many orders.
    private const int OrdersPerRun = 100;

    private const int PerCommit = 500;

    private int _countAfterRun = Kept;

    /// <summary>Cheap unless a run is due.</summary>
    public async Task RunIfDueAsync(DateTimeOffset now)
    {
        var count = scheduleIndex.CountOf(group);
        _countAfterRun = Math.Clamp(count, Kept, _countAfterRun);
        if (count < _countAfterRun + OrdersPerRun)
        {
            return;
        }

        foreach (var schedules in Unneeded(now).Chunk(PerCommit))
        {
            await writer.CommitAsync(AuditTrail.Server, change => Archive(change, schedules));
        }

        _countAfterRun = Math.Max(Kept, scheduleIndex.CountOf(group));
    }

    // A share or a control takes its origin and rank from its schedule, so that stays as long as they do.
    private List<Schedule> Unneeded(DateTimeOffset now)
    {
        var inShares = seriesIndex.SchedulesInUse(group).ToHashSet();
        return
        [
            .. scheduleIndex
                .AllOf(group)
                .Where(schedule => schedule.Replaced is not null || schedule.Span().End <= now)
                .OrderByDescending(schedule => (schedule.FinishedAt(), schedule.Age()))
                .Skip(Kept)
                .Where(schedule => !inShares.Contains(schedule.Key) && !scheduleIndex.HasHadControls(schedule.Key)),
        ];
    }

    private void Archive(Change change, Schedule[] schedules)
    {
        foreach (var schedule in schedules.Select(known => scheduleIndex.Find(known.Key)).OfType<Schedule>())
        {
            var past = new PastSchedule(schedule, schedule.FinishedAt());
            change.Delete(schedule);
            change.Archive(past);
            foreach (var name in past.Names())
            {
                change.Archive(name);
            }
        }
    }
}

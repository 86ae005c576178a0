namespace Sep2.Fleet;

/// <summary>Ended alarms expire with the evidence.</summary>
public sealed class AlarmRetention(IFleetStore store, FleetWriter writer) : IRetentionRule
{
    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    /// <returns>Always 0, since the count is that of orders.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        for (var division = 0; division < EndedAlarm.Divisions.Length; division++)
        {
            var begun = new ArchiveQuery(EndedAlarm.FolderOf(EndedAlarm.All, division))
            {
                Before = $"{before.UtcTicks:x16}",
            };
            var expired = store.ReadAllAsync<EndedAlarm>(begun).Where(ended => ended.Alarm.Ended < before);
            await foreach (var batch in expired.Chunk(AlarmKeeper.AlarmsPerCommit))
            {
                cancel.ThrowIfCancellationRequested();
                await writer.CommitAsync(AuditTrail.Server, change =>
                    Array.ForEach(batch, ended => ended.DiscardIn(change))
                );
            }
        }

        return 0;
    }
}

namespace Sep2.Fleet;

/// <summary>Takes series that have ended out of memory, and deletes their history when its time is up.</summary>
public sealed class SeriesRetention(
    DeviceIndex deviceIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    SeriesQueries queries,
    FleetWriter writer,
    IFleetStore store
) : IRetentionRule
{
    private const int PerCommit = 500;

    /// <returns>How many series left memory.</returns>
    public async Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        foreach (var entries in seriesIndex.Devices.Distinct().Chunk(PerCommit))
        {
            cancel.ThrowIfCancellationRequested();
            count += await writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var entry in entries.Where(entry => deviceIndex.Find(entry.Key) is not null))
                {
                    // The events of one series may depend on the revisions of another, so they leave together.
                    var haveEnded = entry.Series.All(series => HasEnded(entry, series, before));
                    foreach (var series in haveEnded ? entry.Series : [])
                    {
                        SeriesHistory.ArchiveRest(change, entry.Device, series);
                        change.Delete(series);
                    }
                }

                return change.Writes.Count;
            });
        }

        return count;
    }

    /// <summary>Deletes the rows of history that ended before a time, and the deliveries of segments that ended before it.</summary>
    /// <returns>How many rows of history went.</returns>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var position = SeriesHistory.PositionOf(before.ToUnixTimeSeconds());
        var count = 0L;
        await foreach (var first in queries.FirstRowsAsync().Where(row => row.LastEnd < before.ToUnixTimeSeconds()))
        {
            count += await writer.DiscardAllAsync(
                store,
                new(SeriesHistory.FolderOf(first.SeriesKey())) { Before = position },
                cancel
            );
        }

        await writer.DiscardAllAsync(store, new(DeliveryReport.SegmentsFolder) { Before = position }, cancel);
        return count;
    }

    // A 2030.5 device is served some controls as part of a series, so that stays until they have ended too.
    private bool HasEnded(DeviceEntry entry, OrderSeries series, DateTimeOffset before)
    {
        var controls = programIndex.Of(entry).ControlsEndingAfter(before);
        return series.End < before.ToUnixTimeSeconds()
            && !controls.Any(control =>
                series.IsEnvelope()
                    ? control.Modes.Modes.Any(mode => mode.IsLimitOrSwitch)
                    : series.DisplacementOf(control) is not null
            );
    }
}

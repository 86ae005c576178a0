namespace Sep2.Storage;

/// <summary>Reads the runs together with the posts that are not folded into them yet.</summary>
internal sealed class PostgresReadings(PostgresReader reader, Format1Migration migration)
{
    public Task<IReadOnlyList<Reading>> SeriesAsync(Key device, Series series, Interval window, int limit) =>
        ReadAsync<IReadOnlyList<Reading>>(async runs =>
            ReadingChunk.Combined(
                await runs.SeriesAsync(RunTable.Intervals, (device, series), window, limit),
                (await runs.WaitingAsync([device], window))
                    .Where(found => found.Series == series)
                    .Select(found => found.Reading),
                await runs.SeriesAsync(RunTable.Raw, (device, series), window, limit),
                limit
            )
        );

    /// <inheritdoc cref="IFleetStore.ReadWindowAsync"/>
    public async Task<IReadOnlyList<DeviceReading>> WindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    )
    {
        ILookup<(Key Device, Series Series), Reading> BySeries(IEnumerable<DeviceReading> readings) =>
            readings
                .Where(found => isWanted(found.Series))
                .ToLookup(found => (found.Device, found.Series), found => found.Reading);

        var (intervals, waiting, raw) = await ReadAsync(async runs =>
            (
                BySeries(await runs.WindowAsync(RunTable.Intervals, devices, window, isWanted)),
                BySeries(await runs.WaitingAsync(devices, window)),
                BySeries(await runs.WindowAsync(RunTable.Raw, devices, window, isWanted))
            )
        );
        return
        [
            .. intervals
                .Concat(waiting)
                .Concat(raw)
                .Select(same => same.Key)
                .Distinct()
                .OrderBy(key => (key.Device, ReadingChunk.NumberOf(key.Series)))
                .SelectMany(
                    key => ReadingChunk.Combined(intervals[key], waiting[key], raw[key], int.MaxValue),
                    (key, reading) => new DeviceReading(key.Device, key.Series, reading)
                ),
        ];
    }

    public Task<IReadOnlyList<DeviceReading>> LatestAsync(Key device) =>
        ReadAsync(async runs =>
            ReadingChunk.Newest(
                (await runs.LatestAsync(RunTable.Intervals, device))
                    .Concat((await runs.WaitingAsync([device], Interval.Always)).Reverse())
                    .Concat(await runs.LatestAsync(RunTable.Raw, device))
            )
        );

    private Task<T> ReadAsync<T>(Func<RunQueries, Task<T>> read) =>
        reader.UseAsync(connection =>
            migration.ReadAsync(withFormat1 =>
                PostgresReader.InSnapshotAsync(connection, _ => read(new(connection, withFormat1)))
            )
        );
}

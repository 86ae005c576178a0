using Npgsql;

namespace Sep2.Storage;

/// <summary>Reads the runs together with the posts that are not folded into them yet.</summary>
internal sealed class PostgresReadings(PostgresReader reader, Format1Migration migration)
{
    private const int MaxRunsPerRead = 100;

    public async Task<IReadOnlyList<Reading>> SeriesAsync(Key device, Series series, Interval window, int limit)
    {
        await migration.MoveAsync([device]);
        return await reader.InSnapshotAsync(async connection =>
            ReadingChunk.Combined(
                await SeriesAsync(connection, RunTable.Intervals, (device, series), window, limit),
                (await WaitingAsync(connection, [device], window))
                    .Where(found => found.Series == series)
                    .Select(found => found.Reading),
                await SeriesAsync(connection, RunTable.Raw, (device, series), window, limit),
                limit
            )
        );
    }

    /// <inheritdoc cref="IFleetStore.ReadWindowAsync"/>
    public async Task<IReadOnlyList<DeviceReading>> WindowAsync(
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    )
    {
        await migration.MoveAsync(devices);
        var (intervals, waiting, raw) = await reader.InSnapshotAsync(async connection =>
            (
                await WindowAsync(connection, RunTable.Intervals, devices, window, isWanted),
                (await WaitingAsync(connection, devices, window))
                    .Where(found => isWanted(found.Series))
                    .ToLookup(found => (found.Device, found.Series), found => found.Reading),
                await WindowAsync(connection, RunTable.Raw, devices, window, isWanted)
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

    public async Task<IReadOnlyList<DeviceReading>> LatestAsync(Key device)
    {
        await migration.MoveAsync([device]);
        return await reader.InSnapshotAsync(async connection =>
            ReadingChunk.Newest(
                (await LatestAsync(connection, RunTable.Intervals, device))
                    .Concat((await WaitingAsync(connection, [device], Interval.Always)).Reverse())
                    .Concat(await LatestAsync(connection, RunTable.Raw, device))
            )
        );
    }

    private static async Task<IEnumerable<DeviceReading>> WaitingAsync(
        NpgsqlConnection connection,
        IReadOnlyList<Key> devices,
        Interval window
    ) =>
        (await PostRows.OfAsync(connection, devices))
            .SelectMany(post => post.Readings())
            .Where(found => window.Contains(found.Reading.Time));

    // A run may hold one reading or thousands, so the runs are read in pages until there are enough.
    private static async Task<List<Reading>> SeriesAsync(
        NpgsqlConnection connection,
        RunTable table,
        (Key Device, Series Series) of,
        Interval window,
        int limit
    )
    {
        var readings = new List<Reading>();
        for (var from = window.Start.Floor(table.Span).UtcTicks; readings.Count < limit; )
        {
            var wanted = Math.Min(MaxRunsPerRead, limit - readings.Count);
            var runs = await connection.ListAsync(
                RunTable.Read,
                $"select {RunTable.Columns} from {table.Name} where device = $1 and series = $2 and time >= $3 and time < $4 order by time limit $5",
                (long)of.Device.Bits,
                ReadingChunk.NumberOf(of.Series),
                from,
                window.End.UtcTicks,
                wanted
            );
            readings.AddRange(
                runs.SelectMany(run => run.Readings())
                    .Where(reading => window.Contains(reading.Time))
                    .Take(limit - readings.Count)
            );
            if (runs.Count < wanted)
            {
                break;
            }

            from = runs[^1].Start.UtcTicks + 1;
        }

        return readings;
    }

    private static async Task<ILookup<(Key Device, Series Series), Reading>> WindowAsync(
        NpgsqlConnection connection,
        RunTable table,
        IReadOnlyList<Key> devices,
        Interval window,
        Func<Series, bool> isWanted
    )
    {
        var runs = await connection.ListAsync(
            RunTable.Read,
            $"select {RunTable.Columns} from {table.Name} where device = any($1) and time >= $2 and time < $3",
            devices.Column(device => (long)device.Bits),
            window.Start.Floor(table.Span).UtcTicks,
            window.End.UtcTicks
        );
        return runs.Where(run => isWanted(run.Series))
            .SelectMany(run => run.Readings(), (run, reading) => (Key: (run.Device, run.Series), Reading: reading))
            .Where(found => window.Contains(found.Reading.Time))
            .ToLookup(found => found.Key, found => found.Reading);
    }

    /// <summary>Walks backwards, with one seek for each series.</summary>
    private static async Task<IEnumerable<DeviceReading>> LatestAsync(
        NpgsqlConnection connection,
        RunTable table,
        Key device
    )
    {
        var runs = await connection.ListAsync(
            RunTable.Read,
            $"""
            with recursive last as (
                (select {RunTable.Columns} from {table.Name} where device = $1 order by series desc, time desc limit 1)
                union all
                select earlier.* from last later, lateral (
                    select {RunTable.Columns} from {table.Name} where device = $1 and series < later.series order by series desc, time desc limit 1
                ) earlier)
            select * from last
            """,
            (long)device.Bits
        );
        return runs.Select(run => new DeviceReading(device, run.Series, run.Readings()[^1]));
    }
}

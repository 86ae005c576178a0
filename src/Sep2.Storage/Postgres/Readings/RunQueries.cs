using Npgsql;

namespace Sep2.Storage;

/// <summary>The queries for readings, inside one snapshot. Of two readings for one time, the first in a result counts.</summary>
/// <param name="withFormat1">The rows of format 1 that are not moved yet are added at the end of each result.</param>
internal sealed class RunQueries(NpgsqlConnection connection, bool withFormat1)
{
    private const int MaxRunsPerRead = 100;

    /// <summary>The readings in the devices' posts. Unlike the other results, they are in the order of their arrival.</summary>
    public async Task<IEnumerable<DeviceReading>> WaitingAsync(IReadOnlyList<Key> devices, Interval window) =>
        (await PostRows.OfAsync(connection, devices))
            .SelectMany(post => post.Readings())
            .Where(found => window.Contains(found.Reading.Time));

    // A run may hold one reading or thousands, so the runs are read in pages until there are enough.
    public async Task<IEnumerable<Reading>> SeriesAsync(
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

        return readings.Concat(
            withFormat1 ? await Format1Readings.SeriesAsync(connection, table, of, window, limit) : []
        );
    }

    /// <param name="isWanted">The runs of other series are not decoded.</param>
    public async Task<IEnumerable<DeviceReading>> WindowAsync(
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
            .SelectMany(run => run.Readings(), (run, reading) => new DeviceReading(run.Device, run.Series, reading))
            .Where(found => window.Contains(found.Reading.Time))
            .Concat(withFormat1 ? await Format1Readings.WindowAsync(connection, table, devices, window) : []);
    }

    public async Task<IEnumerable<DeviceReading>> LatestAsync(RunTable table, Key device)
    {
        var runs = await connection.ListAsync(
            RunTable.Read,
            LastOfEachSeries(table.Name, RunTable.Columns),
            (long)device.Bits
        );
        var rows = withFormat1
            ? await connection.ListAsync(
                Format1Readings.Read,
                LastOfEachSeries(Format1Readings.RenamedFor(table), Format1Readings.Columns),
                (long)device.Bits
            )
            : [];
        return runs.Select(run => new DeviceReading(device, run.Series, run.Readings()[^1])).Concat(rows);
    }

    /// <summary>Walks backwards, with one seek for each series.</summary>
    private static string LastOfEachSeries(string table, string columns) =>
        $"""
            with recursive last as (
                (select {columns} from {table} where device = $1 order by series desc, time desc limit 1)
                union all
                select earlier.* from last later, lateral (
                    select {columns} from {table} where device = $1 and series < later.series order by series desc, time desc limit 1
                ) earlier)
            select * from last
            """;
}

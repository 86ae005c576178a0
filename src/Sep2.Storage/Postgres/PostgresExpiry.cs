using Npgsql;

namespace Sep2.Storage;

/// <summary>Rolls up and deletes in short transactions of its own, for which no commit waits.</summary>
internal sealed class PostgresExpiry(NpgsqlConnection connection, ReadingExpiry expiry, CancellationToken cancel)
{
    private const int RowsPerStep = 10_000;

    private const int RunsPerStep = 500;

    public ExpiredReadings Run()
    {
        PostFolder.Run(connection, mustFinish: true, cancel);
        RunTable.Intervals.Partitions.Prepare(
            connection,
            new Interval(expiry.RawBefore - RunTable.Raw.Partitions.Span, expiry.RawBefore),
            expiry.RawBefore
        );
        var raw = RollUp();
        RunTable.Raw.Partitions.Drop(connection, expiry.RawBefore, onlyEmpty: true);
        var intervals = RunTable.Intervals.Partitions.Drop(connection, expiry.IntervalsBefore, onlyEmpty: false);
        intervals += connection
            .Rows(
                row => row.GetInt64(0),
                "with gone as (delete from interval_runs where time < $1 returning count) select coalesce(sum(count), 0) from gone",
                expiry.IntervalsBefore.UtcTicks
            )
            .Single();
        return new(raw, intervals, ExpireDocuments());
    }

    // A run is a whole hour, so no step splits an interval.
    private long RollUp()
    {
        var total = 0L;
        var before = expiry.RawBefore.UtcTicks;
        for (object[]? from = [-1L, 0, 0L]; from is not null; )
        {
            cancel.ThrowIfCancellationRequested();
            var to = connection
                .Rows<object[]>(
                    row => [row.GetInt64(0), row.GetInt32(1), row.GetInt64(2)],
                    $"select device, series, time from reading_runs where time < $1 and (device, series, time) >= ($2, $3, $4) order by 1, 2, 3 offset {RunsPerStep} limit 1",
                    [before, .. from]
                )
                .SingleOrDefault();
            using var transaction = connection.BeginTransaction();
            var runs = connection
                .Rows(
                    RunTable.Read,
                    $"""
                    delete from reading_runs where time < $1 and device between $2 and $5
                    and (device, series, time) >= ($2, $3, $4) and (device, series, time) < ($5, $6, $7) returning {RunTable.Columns}
                    """,
                    [before, .. from, .. to ?? [long.MaxValue, 0, 0L]]
                )
                .ToList();
            total += AddIntervalsOf(runs);
            transaction.Commit();
            from = to;
        }

        return total;
    }

    /// <returns>How many readings the runs hold.</returns>
    private int AddIntervalsOf(List<Run> runs)
    {
        (Key, Series, DateTimeOffset) IntervalOf(Run run, Reading reading) =>
            (run.Device, run.Series, reading.Time.Floor(expiry.Interval));

        var days = runs.Select(run => (run.Device, run.Series, Start: run.Start.Floor(RunTable.Intervals.Span)))
            .Distinct()
            .ToList();
        var held = connection
            .Rows(
                RunTable.Read,
                $"""
                select held.* from unnest($1, $2, $3) as day (device, series, time), lateral (
                    select {RunTable.Columns} from interval_runs where device = day.device and series = day.series and time = day.time offset 0) held
                """,
                days.Column(day => (long)day.Device.Bits),
                days.Column(day => ReadingChunk.NumberOf(day.Series)),
                days.Column(day => day.Start.UtcTicks)
            )
            .SelectMany(run => run.Readings(), IntervalOf)
            .ToHashSet();
        var count = 0;
        var intervals = new List<DeviceReading>();
        foreach (var run in runs)
        {
            var readings = run.Readings();
            count += readings.Count;
            intervals.AddRange(
                Rollup
                    .Of(run.Series, readings, expiry.Interval)
                    .Where(reading => !held.Contains(IntervalOf(run, reading)))
                    .Select(reading => new DeviceReading(run.Device, run.Series, reading))
            );
        }

        using var batch = new NpgsqlBatch(connection);
        RunTable.Intervals.Add(batch, intervals);
        batch.ExecuteIfAny();
        return count;
    }

    private long ExpireDocuments()
    {
        var total = 0L;
        for (long count = RowsPerStep; count == RowsPerStep; total += count)
        {
            cancel.ThrowIfCancellationRequested();
            count = connection
                .Rows(
                    row => row.GetInt64(0),
                    $"""
                    with gone as (delete from archive where perishes < $1 and path in (select path from archive where perishes < $1 limit {RowsPerStep}) returning path, alias),
                    unnamed as (delete from aliases using gone where name = gone.alias and aliases.path = gone.path)
                    select count(*) from gone
                    """,
                    expiry.RawBefore.UtcTicks
                )
                .Single();
        }

        return total;
    }
}

using Npgsql;

namespace Sep2.Storage;

/// <summary>Rolls up and deletes in short transactions of its own, for which no commit waits.</summary>
internal sealed class PostgresExpiry(NpgsqlConnection connection, ReadingExpiry expiry, CancellationToken cancel)
{
    private const int RowsPerStep = 10_000;

    public ExpiredReadings Run()
    {
        connection.Execute(ReadingRows.CreateStage);
        Partitions.Intervals.Prepare(
            connection,
            new(expiry.RawBefore - Partitions.Readings.Span, expiry.RawBefore),
            expiry.RawBefore
        );
        var raw = RollUp();
        Partitions.Readings.Drop(connection, expiry.RawBefore, onlyEmpty: true);

        var intervals = Partitions.Intervals.Drop(connection, expiry.IntervalsBefore, onlyEmpty: false);
        using var rest = connection
            .Command("delete from intervals where time < $1", expiry.IntervalsBefore.UtcTicks)
            .Unhurried();
        return new(raw, intervals + rest.ExecuteNonQuery(), ExpireDocuments());
    }

    private long RollUp()
    {
        var (total, before) = (0L, expiry.RawBefore.UtcTicks);
        for (object[]? from = [-1L, 0, 0L]; from is not null; )
        {
            cancel.ThrowIfCancellationRequested();

            // A step ends on a whole hour, so that it splits no interval.
            var to = connection
                .Rows<object[]>(
                    row =>
                        [
                            row.GetInt64(0),
                            row.GetInt32(1),
                            ((row.GetInt64(2) / TimeSpan.TicksPerHour) + 1) * TimeSpan.TicksPerHour,
                        ],
                    $"select device, series, time from readings where time < $1 and (device, series, time) >= ($2, $3, $4) order by 1, 2, 3 offset {RowsPerStep} limit 1",
                    [before, .. from]
                )
                .SingleOrDefault();
            using var transaction = connection.BeginTransaction();
            var raw = connection
                .Rows(
                    ReadingRows.Read,
                    $"""
                    delete from readings where time < $1 and device between $2 and $5 and (device, series, time) >= ($2, $3, $4) and (device, series, time) < ($5, $6, $7)
                    returning {ReadingRows.Columns}
                    """,
                    [before, .. from, .. to ?? [long.MaxValue, 0, 0L]]
                )
                .ToList();
            ReadingRows.Stage(
                connection,
                raw.GroupBy(found => (found.Device, found.Series), found => found.Reading)
                    .Select(same =>
                        Rollup
                            .Of(same.Key.Series, same, expiry.Interval)
                            .Select(reading => new DeviceReading(same.Key.Device, same.Key.Series, reading))
                    )
            );
            connection.Execute(
                $"""
                insert into intervals ({ReadingRows.Columns}) select {ReadingRows.Columns} from stage where not exists (
                    select from intervals held where held.device = stage.device and held.series = stage.series
                    and held.time >= stage.time - stage.time % $1 and held.time < stage.time - stage.time % $1 + $1 offset 0)
                """,
                expiry.Interval.Ticks
            );
            transaction.Commit();
            (total, from) = (total + raw.Count, to);
        }

        return total;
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

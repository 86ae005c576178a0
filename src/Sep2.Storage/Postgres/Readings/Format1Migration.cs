using Npgsql;

namespace Sep2.Storage;

/// <summary>
/// Moves the rows of format 1 into runs while the server serves. Each step is one transaction, so a kill loses nothing, and
/// the next start goes on.  Until it is done, reads take the rows from both places.
/// </summary>
internal sealed class Format1Migration
{
    private const int RowsPerStep = 20_000;
    private const string Lock = "select pg_advisory_xact_lock('reading_runs'::regclass::oid::integer, 0)";

    private static readonly RunTable[] Tables = [RunTable.Raw, RunTable.Intervals];

    private volatile bool _isDone;

    public bool IsDone => _isDone;

    /// <summary>Finds out whether rows are left, and gives the runs a partition for each that those have.</summary>
    public void Prepare(NpgsqlConnection connection, DateTimeOffset now)
    {
        _isDone = !Format1Readings.AreLeft(connection);

        foreach (var runs in _isDone ? [] : Tables)
        {
            var starts = (runs.Partitions with { Table = Format1Readings.RenamedFor(runs) }).Existing(connection);
            runs.Partitions.Prepare(connection, starts, now);
        }
    }

    /// <summary>Runs a read that includes the rows of format 1, for as long as there may be any.</summary>
    public async Task<T> ReadAsync<T>(Func<bool, Task<T>> readWithFormat1)
    {
        var includesFormat1 = !_isDone;
        try
        {
            return await readWithFormat1(includesFormat1);
        }
        catch (PostgresException gone) when (includesFormat1 && gone.SqlState == PostgresErrorCodes.UndefinedTable)
        {
            // Another node has finished the move. If a table of runs is missing instead, this fails again.
            var result = await readWithFormat1(false);
            _isDone = true;
            return result;
        }
    }

    /// <param name="progress">Takes the number of rows moved so far, and a rough share of the whole.</param>
    public void MoveAll(NpgsqlConnection connection, Action<long, double>? progress, CancellationToken cancel)
    {
        if (_isDone)
        {
            return;
        }

        Move(connection, progress, cancel);

        // A backup may be reading the tables. They are empty, so dropping them can wait for the next start.
        Partitions.Briefly(connection, () =>
            connection.Execute(
                $"{Lock}; drop table if exists {string.Join(", ", Tables.Select(Format1Readings.RenamedFor))}"
            )
        );
        _isDone = true;
    }

    private static List<DeviceReading> TakeSome(NpgsqlConnection connection, string table, object[] from)
    {
        const string Rest = "device >= $1 and (device, series, time) >= ($1, $2, $3)";
        var to = connection
            .Rows<object[]>(
                row => [row.GetInt64(0), row.GetInt32(1), row.GetInt64(2)],
                $"select device, series, time from {table} where {Rest} order by 1, 2, 3 offset {RowsPerStep} limit 1",
                from
            )
            .SingleOrDefault()
            ?? [long.MaxValue, 0, 0L];
        return
        [
            .. connection.Rows(
                Format1Readings.Read,
                $"delete from {table} where {Rest} and device <= $4 and (device, series, time) < ($4, $5, $6) returning {Format1Readings.Columns}",
                [.. from, .. to]
            ),
        ];
    }

    private void Move(NpgsqlConnection connection, Action<long, double>? progress, CancellationToken cancel)
    {
        // Keys are spread evenly over 60 bits, so a key tells how far the move has come.
        const double AllKeys = 1L << 60;
        var moved = 0L;
        foreach (var (index, runs) in Tables.Index())
        {
            object[] from = [0L, 0, 0L];
            while (MoveSome(connection, runs, from) is [_, ..] readings)
            {
                var last = readings.Max(found =>
                    (found.Device, Series: ReadingChunk.NumberOf(found.Series), found.Reading.Time)
                );
                from = [(long)last.Device.Bits, last.Series, last.Time.UtcTicks];
                moved += readings.Count;
                progress?.Invoke(moved, (index + (last.Device.Bits / AllKeys)) / Tables.Length);
                cancel.ThrowIfCancellationRequested();
            }
        }
    }

    private List<DeviceReading> MoveSome(NpgsqlConnection connection, RunTable runs, object[] from)
    {
        using var transaction = connection.BeginTransaction();
        connection.Execute(Lock);

        // Another node may have finished.
        _isDone = _isDone || !Format1Readings.AreLeft(connection);
        var readings = _isDone ? [] : TakeSome(connection, Format1Readings.RenamedFor(runs), from);
        using var batch = new NpgsqlBatch(connection);
        runs.Add(batch, readings, areOlder: true);
        batch.ExecuteIfAny();
        transaction.Commit();
        return readings;
    }
}

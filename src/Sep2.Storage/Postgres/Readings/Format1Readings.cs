using Npgsql;

namespace Sep2.Storage;

/// <summary>The tables in which format 1 kept a row for each reading and each interval.</summary>
internal static class Format1Readings
{
    public const string Columns = "device, time, duration, value, sent, series, multiplier, quality";

    /// <summary>The name that the table has from the migration until its last row is moved.</summary>
    public static string RenamedFor(RunTable runs) => $"format1_{NameFor(runs)}";

    public static string NameFor(RunTable runs) => runs == RunTable.Raw ? "readings" : "intervals";

    public static bool AreLeft(NpgsqlConnection connection) =>
        connection
            .Rows(
                _ => true,
                "select from pg_tables where schemaname = current_schema and tablename = $1",
                RenamedFor(RunTable.Raw)
            )
            .Any();

    public static async Task<IEnumerable<Reading>> SeriesAsync(
        NpgsqlConnection connection,
        RunTable runs,
        (Key Device, Series Series) of,
        Interval window,
        int limit
    ) =>
        await connection.ListAsync(
            row => Read(row).Reading,
            $"select {Columns} from {RenamedFor(runs)} where device = $1 and series = $2 and time >= $3 and time < $4 order by time limit $5",
            (long)of.Device.Bits,
            ReadingChunk.NumberOf(of.Series),
            window.Start.UtcTicks,
            window.End.UtcTicks,
            limit
        );

    public static Task<List<DeviceReading>> WindowAsync(
        NpgsqlConnection connection,
        RunTable runs,
        IReadOnlyList<Key> devices,
        Interval window
    ) =>
        connection.ListAsync(
            Read,
            $"select {Columns} from {RenamedFor(runs)} where device = any($1) and time >= $2 and time < $3",
            devices.Column(device => (long)device.Bits),
            window.Start.UtcTicks,
            window.End.UtcTicks
        );

    public static DeviceReading Read(NpgsqlDataReader row) =>
        new(
            row.Key(0),
            ReadingChunk.SeriesOf(row.GetInt32(5)),
            new Reading(
                row.Time(1),
                new(row.GetInt64(2)),
                row.IsDBNull(3) ? null : row.GetDouble(3),
                default,
                row.IsDBNull(4) ? null : new(row.GetInt64(4), (sbyte)row.GetInt16(6))
            ).WithStoredQuality(row.GetInt16(7))
        );
}

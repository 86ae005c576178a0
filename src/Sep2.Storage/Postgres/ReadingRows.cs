using Npgsql;
using NpgsqlTypes;

namespace Sep2.Storage;

/// <summary>Readings as rows of the tables <c>readings</c> and <c>intervals</c>.</summary>
internal static class ReadingRows
{
    public const string Columns = "device, time, duration, value, sent, series, multiplier, quality";

    /// <summary>COPY cannot replace a row, so readings pass through this. <c>place</c> orders them, and <c>change</c> says whose they are.</summary>
    public const string CreateStage =
        "create temp table if not exists stage (like readings, change integer, place integer) on commit delete rows";

    public static DeviceReading Read(NpgsqlDataReader row) =>
        new(
            new((ulong)row.GetInt64(0)),
            ReadingChunk.SeriesOf(row.GetInt32(5)),
            new Reading(
                new(row.GetInt64(1), TimeSpan.Zero),
                new(row.GetInt64(2)),
                row.IsDBNull(3) ? null : row.GetDouble(3),
                default,
                row.IsDBNull(4) ? null : new(row.GetInt64(4), (sbyte)row.GetInt16(6))
            ).WithStoredQuality(row.GetInt16(7))
        );

    public static void Copy(NpgsqlConnection connection, string table, IEnumerable<DeviceReading> readings)
    {
        using var copy = connection.BeginBinaryImport($"copy {table} ({Columns}) from stdin (format binary)");
        foreach (var reading in readings)
        {
            Write(copy, reading);
        }

        copy.Complete();
    }

    public static void Stage(NpgsqlConnection connection, IEnumerable<IEnumerable<DeviceReading>> changes)
    {
        using var copy = connection.BeginBinaryImport(
            $"copy stage ({Columns}, change, place) from stdin (format binary)"
        );
        foreach (var (change, readings) in changes.Index())
        {
            foreach (var (place, reading) in readings.Index())
            {
                Write(copy, reading);
                copy.Write(change, NpgsqlDbType.Integer);
                copy.Write(place, NpgsqlDbType.Integer);
            }
        }

        copy.Complete();
    }

    /// <summary>Moves the staged readings of these changes in. Of two for one time, the later counts.</summary>
    public static void Admit(NpgsqlBatch batch, int[] changes) =>
        batch.Add(
            $"""
            insert into readings ({Columns})
            select distinct on (device, series, time) {Columns} from stage where change = any($1) order by device, series, time, change desc, place desc
            on conflict (device, series, time) do update
            set duration = excluded.duration, value = excluded.value, sent = excluded.sent, multiplier = excluded.multiplier, quality = excluded.quality
            """,
            changes
        );

    public static async Task<IReadOnlyList<Reading>> SeriesAsync(
        NpgsqlConnection connection,
        Key device,
        Series series,
        Interval window,
        int limit
    )
    {
        static string From(string table, int rank) =>
            $"(select {Columns}, {rank} as rank from {table} where device = $1 and series = $2 and time >= $3 and time < $4 order by time limit $5)";

        return await connection.ListAsync(
            row => Read(row).Reading,
            $"select distinct on (time) * from ({From("intervals", 0)} union all {From("readings", 1)}) found order by time, rank limit $5",
            (long)device.Bits,
            ReadingChunk.NumberOf(series),
            window.Start.UtcTicks,
            window.End.UtcTicks,
            limit
        );
    }

    /// <summary>Walks backwards, with one seek for each series.</summary>
    public static async Task<IReadOnlyList<DeviceReading>> LatestAsync(NpgsqlConnection connection, Key device)
    {
        static string Walk(string table) =>
            $"""
                last_{table} as (
                    (select {Columns} from {table} where device = $1 order by series desc, time desc limit 1)
                    union all select earlier.* from last_{table} later,
                    lateral (select {Columns} from {table} where device = $1 and series < later.series order by series desc, time desc limit 1) earlier)
                """;

        return ReadingChunk.Newest(
            await connection.ListAsync(
                Read,
                $"with recursive {Walk("intervals")}, {Walk("readings")} select * from last_intervals union all select * from last_readings",
                (long)device.Bits
            )
        );
    }

    private static void Write(NpgsqlBinaryImporter copy, DeviceReading found)
    {
        var (device, series, reading) = found;
        copy.StartRow();
        copy.Write((long)device.Bits, NpgsqlDbType.Bigint);
        copy.Write(reading.Time.UtcTicks, NpgsqlDbType.Bigint);
        copy.Write(reading.Duration.Ticks, NpgsqlDbType.Bigint);
        copy.Write(reading.Value, NpgsqlDbType.Double);
        copy.Write(reading.Sent?.Value, NpgsqlDbType.Bigint);
        copy.Write(ReadingChunk.NumberOf(series), NpgsqlDbType.Integer);
        copy.Write((short?)reading.Sent?.Multiplier, NpgsqlDbType.Smallint);
        copy.Write((short)StoredQuality.Of(reading), NpgsqlDbType.Smallint);
    }
}

using Npgsql;

namespace Sep2.Storage;

/// <summary>One series' readings from one span of time. See <see cref="PackedReadings"/>.</summary>
internal sealed record Run(Key Device, Series Series, DateTimeOffset Start, byte[] Packed)
{
    public List<Reading> Readings() => PackedReadings.DecodeRun(Packed);
}

/// <summary>A table of runs. A reading is added by joining its bytes to the run, so no writer has to read one.</summary>
internal sealed record RunTable(Partitions Partitions, TimeSpan Span)
{
    public const string Columns = "device, series, time, run";

    private const int RunsPerStatement = 10_000;

    public static RunTable Raw { get; } = new(new("reading_runs", TimeSpan.FromDays(7)), TimeSpan.FromHours(1));

    public static RunTable Intervals { get; } = new(new("interval_runs", TimeSpan.FromDays(56)), TimeSpan.FromDays(1));

    public string Name => Partitions.Table;

    public static Run Read(NpgsqlDataReader row) =>
        new(row.Key(0), ReadingChunk.SeriesOf(row.GetInt32(1)), row.Time(2), row.Bytes(3));

    /// <param name="readings">In the order of their arrival.</param>
    /// <param name="areOlder">Of two readings for one time, the stored one counts, instead of the added one.</param>
    public void Add(NpgsqlBatch batch, IEnumerable<DeviceReading> readings, bool areOlder = false)
    {
        var runs = readings
            .GroupBy(
                found =>
                    (found.Device, Series: ReadingChunk.NumberOf(found.Series), Start: found.Reading.Time.Floor(Span)),
                found => found.Reading
            )
            .OrderBy(run => run.Key)
            .Select(run => (run.Key, Readings: ReadingChunk.Merged([], run).ToList()));
        foreach (var some in runs.Chunk(RunsPerStatement))
        {
            batch.Add(
                $"""
                insert into {Name} as held ({Columns}, count) select * from unnest($1, $2, $3, $4, $5)
                on conflict (device, series, time) do update
                set run = {(
                    areOlder ? "excluded.run || held.run" : "held.run || excluded.run"
                )}, count = held.count + excluded.count
                """,
                some.Column(run => (long)run.Key.Device.Bits),
                some.Column(run => run.Key.Series),
                some.Column(run => run.Key.Start.UtcTicks),
                some.Column(run => PackedReadings.EncodeRun(run.Readings)),
                some.Column(run => run.Readings.Count)
            );
        }
    }
}

namespace Sep2.Fleet;

/// <summary>
/// Which devices have sent readings for times whose sums may have been stored already. Every node learns that from the
/// summaries, and each <see cref="Checkpoint"/> moves it from memory to the store.
/// </summary>
public sealed class LateReadings(IFleetStore store)
{
    private const int MarksPerRecord = 2000;

    private readonly Dictionary<(int Period, Key Device), LateMark> _unstored = [];

    internal void Note(Key device, long ticks, long batch)
    {
        var place = (HistoryGrid.PeriodOf(ticks), device);
        lock (_unstored)
        {
            _unstored[place] = new(device, Math.Max(ticks, _unstored.GetValueOrDefault(place).Ticks), batch);
        }
    }

    /// <summary>The marks in memory, as records to store before a checkpoint.</summary>
    internal IEnumerable<LateDevices> Unstored(long batch) =>
        from mark in InMemory()
        group mark by HistoryGrid.PeriodOf(mark.Ticks) into period
        from some in period.Chunk(MarksPerRecord)
        select new LateDevices(period.Key, batch, Key.New(), [.. some]);

    /// <summary>Takes out of memory what the checkpoint at this batch has stored.</summary>
    internal void ForgetUpTo(long batch)
    {
        lock (_unstored)
        {
            foreach (var (place, _) in _unstored.Where(item => item.Value.Batch <= batch).ToList())
            {
                _unstored.Remove(place);
            }
        }
    }

    /// <summary>For each device with a late reading in these periods, the newest such reading and the last batch with one.</summary>
    internal async Task<Dictionary<Key, LateMark>> InAsync(int firstPeriod, int lastPeriod)
    {
        // Memory comes first, since a mark is in the store before it leaves memory.
        var unstored = InMemory()
            .Where(mark =>
                HistoryGrid.PeriodOf(mark.Ticks) is var period && period >= firstPeriod && period <= lastPeriod
            );
        var stored = await store.ReadArchiveAsync(
            new(LateDevices.Folder)
            {
                After = HistoryGrid.NameOf(firstPeriod),
                Before = HistoryGrid.NameOf(lastPeriod + 1),
            }
        );
        var marks = new Dictionary<Key, LateMark>();
        foreach (var mark in stored.Cast<LateDevices>().SelectMany(record => record.Marks).Concat(unstored))
        {
            var known = marks.GetValueOrDefault(mark.Device);
            marks[mark.Device] = new(mark.Device, Math.Max(mark.Ticks, known.Ticks), Math.Max(mark.Batch, known.Batch));
        }

        return marks;
    }

    private LateMark[] InMemory()
    {
        lock (_unstored)
        {
            return [.. _unstored.Values];
        }
    }
}

/// <param name="Ticks">The time of the device's newest late reading in one period.</param>
/// <param name="Batch">Its last late reading for that period came in this batch of the <see cref="IActivityLog"/>, or before.</param>
internal readonly record struct LateMark(Key Device, long Ticks, long Batch);

/// <summary>Some of the devices that have sent late readings for one period of the <see cref="HistoryGrid"/>.</summary>
[StoredAs("lateDevices")]
internal sealed record LateDevices(int Period, long Batch, Key Key, ImmutableArray<LateMark> Marks) : ArchivedRecord
{
    public const string Folder = "late/";

    public override string Path() => $"{Folder}{HistoryGrid.NameOf(Period)}/{Batch:x12}/{Key}";

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

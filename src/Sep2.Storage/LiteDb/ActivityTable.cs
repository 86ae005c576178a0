using System.Globalization;

namespace Sep2.Storage;

/// <summary>The activity log on LiteDB. Transactions take turns, so each batch is numbered as it is written.</summary>
internal sealed class ActivityTable
{
    private const int BatchesPerExpiry = 200;
    private const int BytesPerExpiry = 1 << 20;

    private readonly PackedTable _table;

    public ActivityTable(PackedTable table)
    {
        _table = table;
        End = table.Between("", BlockTable.End, descending: true).Select(BatchOf).FirstOrDefault()?.End ?? default;
    }

    public ActivityCursor End { get; private set; }

    public void Append(ActivityBatch batch) => Put(batch with { Position = End.Batch + 1 });

    /// <summary>The batches come in the order of their positions.</summary>
    public void Put(ActivityBatch batch)
    {
        _table.Put(KeyOf(batch.Position), Bytes.Of(batch.WriteContent));
        End = batch.End;
    }

    public IEnumerable<ActivityBatch> All() => _table.All().Select(BatchOf);

    /// <inheritdoc cref="IActivityTable.ReadAsync"/>
    public List<ActivityBatch> Read(long from) =>
        Read(from, IActivityTable.BatchesPerRead, IActivityTable.BytesPerRead);

    /// <inheritdoc cref="IActivityTable.ExpireSomeAsync"/>
    public bool ExpireSome(DateTimeOffset before)
    {
        var expired = Read(0, BatchesPerExpiry, BytesPerExpiry)
            .TakeWhile(batch => batch.Time < before)
            .SkipLast(1)
            .ToList();
        expired.ForEach(batch => _table.Delete(KeyOf(batch.Position)));
        return expired.Count > 0;
    }

    private static string KeyOf(long position) => $"{position:x12}";

    private static ActivityBatch BatchOf(PackedRow row)
    {
        using var reader = Bytes.Reader(row.Value);
        return ActivityBatch.ReadContent(
            long.Parse(row.Key, NumberStyles.HexNumber, CultureInfo.InvariantCulture),
            reader
        );
    }

    private List<ActivityBatch> Read(long from, int maxBatches, int maxBytes)
    {
        var batches = new List<ActivityBatch>();
        var bytes = 0;
        foreach (var batch in _table.Between(KeyOf(from), BlockTable.End).Select(BatchOf))
        {
            batches.Add(batch);
            bytes += batch.Length;
            if (batches.Count == maxBatches || (batches.Count > 1 && bytes > maxBytes))
            {
                break;
            }
        }

        return batches;
    }
}

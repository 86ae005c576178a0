namespace Sep2.Fleet;

/// <summary>Archives many records in changes that are small enough to keep no order waiting.</summary>
internal sealed class RecordBatches(FleetWriter writer)
{
    private const int BytesPerChange = 200_000;

    private List<ArchivedRecord> _waiting = [];
    private int _bytes;

    /// <param name="bytes">About how large the record is.</param>
    public Task AddAsync(ArchivedRecord record, int bytes)
    {
        _waiting.Add(record);
        _bytes += bytes;
        return _bytes >= BytesPerChange ? FlushAsync() : Task.CompletedTask;
    }

    public Task FlushAsync()
    {
        var records = _waiting;
        (_waiting, _bytes) = ([], 0);
        return writer.CommitAsync(AuditTrail.Server, change => records.ForEach(change.Archive));
    }
}

namespace Sep2.Storage;

/// <summary>Turns changes into commits: checks them, numbers them and links their audit entries. The engine adds the readings.</summary>
/// <param name="divert">Returns true for an archived record that the engine has stored in its own way.</param>
internal sealed class Transaction(
    Head head,
    LiveTables live,
    ArchiveTables archive,
    Func<ArchivedRecord, byte[], bool>? divert = null
)
{
    private long _sequence = head.Sequence;
    private string _auditHash = head.AuditHash;

    public Head Head => new(_sequence, _auditHash);

    /// <returns>Null for each change whose guards or claims fail.</returns>
    public List<Commit?> Take(IEnumerable<Change> changes) =>
        [.. changes.Select(change => live.Admit(change) ? Write(change) : null)];

    private Commit Write(Change change)
    {
        var stamp = new Stamp(++_sequence, change.Time);
        var commit = new Commit(
            stamp,
            [.. change.Writes.Select(write => write with { Record = (LiveRecord)write.Record.At(stamp) })],
            [.. change.Archived.Select(record => AuditChain.Link((ArchivedRecord)record.At(stamp), ref _auditHash))],
            change.Readings
        );
        foreach (var (record, deleted) in commit.Writes)
        {
            if (deleted)
            {
                live.Delete(record);
            }
            else
            {
                live.Put(record, StoreFormat.Encode(record));
            }
        }

        foreach (var record in change.Discarded)
        {
            archive.Delete(record.Path(), record.Alias());
        }

        foreach (var record in commit.Archived)
        {
            if (StoreFormat.Encode(record) is var json && divert?.Invoke(record, json) != true)
            {
                archive.Put(record, json);
            }
        }

        return commit;
    }
}

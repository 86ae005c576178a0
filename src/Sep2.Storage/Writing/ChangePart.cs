namespace Sep2.Storage;

/// <summary>The rows that a change, or a slice of a large one, relies on and writes.</summary>
internal sealed record ChangePart(
    IReadOnlyList<Guard> Guards,
    IReadOnlyList<Write> Writes,
    IReadOnlyList<ArchivedRecord> Discarded,
    IReadOnlyList<ArchivedRecord> Archived
)
{
    public static ChangePart Of(Change change) => new(change.Guards, change.Writes, change.Discarded, change.Archived);

    /// <summary>The names that its records hold once they are written.</summary>
    public IEnumerable<string> Claims() =>
        Writes.Where(write => !write.Deleted).SelectMany(write => write.Record.Claims());

    /// <summary>The records as committed.</summary>
    /// <param name="auditHash">The hash of the audit entry before its first. It moves on with each entry.</param>
    public ChangePart At(Stamp stamp, ref string auditHash)
    {
        var archived = new List<ArchivedRecord>(Archived.Count);
        foreach (var record in Archived)
        {
            archived.Add(AuditChain.Link((ArchivedRecord)record.At(stamp), ref auditHash));
        }

        return this with
        {
            Writes = [.. Writes.Select(write => write with { Record = (LiveRecord)write.Record.At(stamp) })],
            Archived = archived,
        };
    }
}

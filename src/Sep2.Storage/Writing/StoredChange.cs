namespace Sep2.Storage;

/// <summary>A change with its records as they are stored. The engine adds its readings, current documents and activity.</summary>
internal sealed record StoredChange(Change Change, Commit Commit)
{
    /// <summary>The key under which a large change was prepared. Null for any other.</summary>
    public Key? Prepared { get; init; }

    /// <summary>Writes the archived records of a batch of telemetry.</summary>
    /// <param name="sequence">That of the last ordered commit. Telemetry takes none of its own.</param>
    public static List<StoredChange> OfTelemetry(List<Change> changes, long sequence, ArchiveTables archive) =>
        changes.ConvertAll(change =>
        {
            var stamp = new Stamp(sequence, change.Time);
            var noAuditHash = "";
            var part = ChangePart.Of(change).At(stamp, ref noAuditHash);
            archive.Write(part);
            return new StoredChange(change, new(stamp, [], part.Archived));
        });

    public IEnumerable<DeviceDocument> Documents() =>
        Prepared is null ? Commit.Archived.Select(CurrentDocuments.Of).OfType<DeviceDocument>() : [];
}

namespace Sep2.Storage;

internal readonly record struct PageId(Key Change, int Number);

/// <summary>A slice of a large change that one turn can merge. Its records are not stamped yet.</summary>
internal sealed record PreparedPage(PageId Id, ChangePart Part, PageNames Names)
{
    private const int BytesPerPage = 256 << 10;

    private enum Tag : byte
    {
        Written = 1,
        Deleted = 2,
        Discarded = 3,
        Archived = 4,
    }

    /// <summary>Cuts a change into pages, in the order in which a commit writes its records, and encodes each.</summary>
    public static IEnumerable<(PreparedPage Page, byte[] Content)> Cut(Key key, Change change)
    {
        using var entries = change
            .Writes.Select(write => (write.Deleted ? Tag.Deleted : Tag.Written, (StoredRecord)write.Record))
            .Concat(change.Discarded.Select(record => (Tag.Discarded, (StoredRecord)record)))
            .Concat(change.Archived.Select(record => (Tag.Archived, (StoredRecord)record)))
            .GetEnumerator();
        var hasMore = entries.MoveNext();
        for (var number = 0; hasMore; number++)
        {
            var onPage = new List<(Tag, StoredRecord)>();
            var content = Bytes.Of(writer =>
            {
                for (
                    var rows = 0;
                    hasMore && rows < RowCount.PerTurn && writer.BaseStream.Length < BytesPerPage;
                    hasMore = entries.MoveNext()
                )
                {
                    var (tag, record) = entries.Current;
                    onPage.Add((tag, record));
                    writer.Write((byte)tag);
                    writer.WriteSized(StoreFormat.EncodeAny(record));
                    rows += record is LiveRecord ? RowCount.PerWrite : 1;
                }
            });
            var part = PartOf(onPage);
            yield return (new(new(key, number), part, PageNames.Of(part)), content);
        }
    }

    public static ChangePart Decode(byte[] content)
    {
        using var reader = Bytes.Reader(content);
        var entries = new List<(Tag, StoredRecord)>();
        while (reader.HasMore())
        {
            var tag = (Tag)reader.ReadByte();
            entries.Add((tag, StoreFormat.DecodeAny(reader.ReadSized(), isLive: tag is Tag.Written or Tag.Deleted)));
        }

        return PartOf(entries);
    }

    /// <param name="committed">All the pages of a change, stamped and in order.</param>
    public static Commit CommitOf(Stamp stamp, List<ChangePart> committed) =>
        new(stamp, [.. committed.SelectMany(part => part.Writes)], [.. committed.SelectMany(part => part.Archived)]);

    private static ChangePart PartOf(List<(Tag Tag, StoredRecord Record)> entries)
    {
        List<ArchivedRecord> Tagged(Tag tag) =>
            [.. entries.Where(entry => entry.Tag == tag).Select(entry => (ArchivedRecord)entry.Record)];

        var writes = entries
            .Where(entry => entry.Record is LiveRecord)
            .Select(entry => new Write((LiveRecord)entry.Record, entry.Tag == Tag.Deleted));
        return new([], [.. writes], Tagged(Tag.Discarded), Tagged(Tag.Archived));
    }
}

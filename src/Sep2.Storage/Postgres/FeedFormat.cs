namespace Sep2.Storage;

/// <summary>A batch of commits, as a row of the feed holds it. Readings are not in it, since no other node needs them.</summary>
internal static class FeedFormat
{
    /// <param name="auditHash">The hash of the audit entry before the batch.</param>
    public static byte[] Encode(List<StoredChange> stored, string auditHash) =>
        Bytes.Of(writer =>
        {
            if (stored is [{ Prepared: not null } large])
            {
                Write(writer, large.Commit.Stamp);
                writer.Write(auditHash);
                writer.Write(large.Commit.Writes.Count + large.Commit.Archived.Count);
                return;
            }

            writer.WriteList(stored, one =>
            {
                Write(writer, one.Commit.Stamp);
                writer.WriteList(one.Commit.Writes, write =>
                {
                    writer.WriteSized(StoreFormat.Encode(write.Record));
                    writer.Write(write.Deleted);
                });
                writer.WriteList([.. one.Commit.Archived.Where(record => record.Lane() != Lane.Telemetry)], record =>
                    writer.WriteSized(StoreFormat.Encode(record))
                );
            });
        });

    public static List<Commit> Decode(byte[] bytes)
    {
        using var reader = Bytes.Reader(bytes);
        return reader.ReadList(() =>
            new Commit(
                ReadStamp(reader),
                reader.ReadList(() =>
                    new Write(StoreFormat.Decode<LiveRecord>(reader.ReadSized()), reader.ReadBoolean())
                ),
                reader.ReadList(() => StoreFormat.Decode<ArchivedRecord>(reader.ReadSized()))
            )
        );
    }

    /// <summary>For the row of a large change.</summary>
    public static Commit Decode(byte[] bytes, List<ChangePart> pages)
    {
        using var reader = Bytes.Reader(bytes);
        var stamp = ReadStamp(reader);
        var auditHash = reader.ReadText();
        var commit = PreparedPage.CommitOf(stamp, pages.ConvertAll(page => page.At(stamp, ref auditHash)));
        return commit.Writes.Count + commit.Archived.Count == reader.ReadInt32()
            ? commit
            : throw new InvalidDataException("some of its pages are missing");
    }

    private static void Write(BinaryWriter writer, Stamp stamp)
    {
        writer.Write(stamp.Sequence);
        writer.Write(stamp.Time.UtcTicks);
    }

    private static Stamp ReadStamp(BinaryReader reader) => new(reader.ReadInt64(), reader.ReadTime());
}

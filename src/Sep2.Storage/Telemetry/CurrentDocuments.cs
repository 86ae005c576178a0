using System.Buffers.Binary;

namespace Sep2.Storage;

/// <summary>
/// The documents that each post replaces, such as a register's current reading. Both engines store them packed beside the
/// readings, and move only the newest into the archive.
/// </summary>
internal static class CurrentDocuments
{
    /// <summary>Null for any other record.</summary>
    public static DeviceDocument? Of(ArchivedRecord record) =>
        record is DeviceDocument { AsOf: not null, OtherName: null } document ? document : null;

    /// <summary>Leaves out the device.</summary>
    public static void WriteDocument(this BinaryWriter writer, DeviceDocument document)
    {
        writer.Write(document.Name);
        writer.Write(document.Recency());
        writer.Write7BitEncodedInt64(document.Changed.Sequence);
        writer.WriteSigned(document.Changed.Time.UtcTicks - document.Recency());
        writer.WriteSized(document.Content);
    }

    /// <summary>The name of a written document, as it was written, and its recency.</summary>
    public static ReadOnlySpan<byte> NameOf(byte[] written, out long recency)
    {
        var (length, size) = Bytes.LeadingNumberOf(written);
        recency = BinaryPrimitives.ReadInt64LittleEndian(written.AsSpan(size + length));
        return written.AsSpan(size, length);
    }

    public static DeviceDocument ReadDocument(this BinaryReader reader, Key device)
    {
        var name = reader.ReadString();
        var asOf = reader.ReadTime();
        var changed = new Stamp(reader.Read7BitEncodedInt64(), asOf.AddTicks(reader.ReadSigned()));
        return new(device, name, reader.ReadSized()) { AsOf = asOf, Changed = changed };
    }

    public static (string Key, ArchiveRow Row) RowOf(DeviceDocument document) =>
        (document.Path(), ArchiveRow.Of(document, StoreFormat.Encode<ArchivedRecord>(document)));

    /// <summary>The rows that stand once the waiting ones are written over those in the archive, in path order.</summary>
    /// <param name="waiting">In the order of their arrival.</param>
    public static IEnumerable<(string Key, ArchiveRow Row)> Over(
        IEnumerable<(string Key, ArchiveRow Row)> archived,
        IEnumerable<(string Key, ArchiveRow Row)> waiting
    ) =>
        archived
            .Concat(waiting)
            .GroupBy(
                item => item.Key,
                (key, same) => (Key: key, Row: same.Select(item => item.Row).Aggregate((held, row) => row.Over(held)))
            )
            .OrderBy(item => item.Key, StringComparer.Ordinal);
}

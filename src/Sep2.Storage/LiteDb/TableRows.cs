using System.Text;
using LiteDB;

namespace Sep2.Storage;

/// <summary>A <see cref="PackedTable"/> of one kind of row.</summary>
internal sealed class TableRows<T>(PackedTable table, Func<T, byte[]> write, Func<ReadOnlyMemory<byte>, T> read)
    : IRows<T>
    where T : class
{
    // Each report of a device asks whether the device still exists.
    private readonly HashSet<string> _present = [];

    public T? Find(string key) => table.Find(key) is { } value ? read(value) : null;

    public bool Contains(string key) => _present.Contains(key) || (table.Find(key) is not null && _present.Add(key));

    public void Put(string key, T row) => table.Put(key, write(row));

    public void Delete(string key)
    {
        _present.Remove(key);
        table.Delete(key);
    }

    public List<string> KeysBelow(string folder) => [.. table.Below(folder).Select(row => row.Key)];

    /// <inheritdoc cref="PackedTable.Between"/>
    public IEnumerable<(string Key, T Row)> Between(string first, string last, bool descending = false) =>
        table.Between(first, last, descending).Select(row => (row.Key, read(row.Value)));

    public IEnumerable<(string Key, T Row)> All() => table.All().Select(row => (row.Key, read(row.Value)));
}

internal static class TableRows
{
    // Devices rewrite their records one by one, so a small block is less to rewrite.
    public static TableRows<RecordRow> Records(PackedTables packed, Table table) =>
        new(packed.Add(table, document => Encode(Format1Record(document)), blockBytes: 2 << 10), Encode, DecodeRecord);

    public static TableRows<ArchiveRow> Archive(PackedTables packed, Table table) =>
        new(packed.Add(table, document => Encode(Format1Archived(document))), Encode, DecodeArchived);

    public static TableRows<string> Paths(PackedTables packed, Table table) =>
        new(
            packed.Add(table, document => Encoding.UTF8.GetBytes(document["path"].AsString)),
            Encoding.UTF8.GetBytes,
            value => Encoding.UTF8.GetString(value.Span)
        );

    private static byte[] Encode(RecordRow row) =>
        Bytes.Of(writer =>
        {
            writer.Write7BitEncodedInt64(row.Sequence);
            writer.WriteList(row.Claims, writer.Write);
            writer.WriteSized(row.Json);
        });

    private static RecordRow DecodeRecord(ReadOnlyMemory<byte> value)
    {
        using var reader = Bytes.Reader(value);
        return new(reader.Read7BitEncodedInt64(), [.. reader.ReadList(reader.ReadString)], reader.ReadSized());
    }

    // No alias is empty, and nothing perishes at the start of the calendar.
    private static byte[] Encode(ArchiveRow row) =>
        Bytes.Of(writer =>
        {
            writer.Write7BitEncodedInt64(row.Rank);
            writer.Write(row.Alias ?? "");
            writer.Write7BitEncodedInt64(row.Perishes ?? 0);
            writer.WriteSized(row.Json);
        });

    private static ArchiveRow DecodeArchived(ReadOnlyMemory<byte> value)
    {
        using var reader = Bytes.Reader(value);
        return new(
            reader.Read7BitEncodedInt64(),
            reader.ReadString() is { Length: > 0 } alias ? alias : null,
            reader.Read7BitEncodedInt64() is > 0 and var perishes ? perishes : null,
            reader.ReadSized()
        );
    }

    private static RecordRow Format1Record(BsonDocument document) =>
        new(
            document["sequence"].AsInt64,
            [.. document["claims"].AsArray.Select(name => name.AsString)],
            document["json"].AsBinary
        );

    private static ArchiveRow Format1Archived(BsonDocument document) =>
        new(
            document["rank"].AsInt64,
            document["alias"].AsString,
            document["perishes"].IsNull ? null : document["perishes"].AsInt64,
            document["json"].AsBinary
        );
}

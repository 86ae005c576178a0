using LiteDB;

namespace Sep2.Storage;

/// <summary>A <see cref="Table"/> of one kind of row.</summary>
internal sealed class TableRows<T>(Table table, Func<T, BsonDocument> write, Func<BsonDocument, T> read) : IRows<T>
    where T : class
{
    // Every post asks whether its device still exists.
    private readonly HashSet<string> _present = [];

    public T? Find(string key) => table.Find(key) is { } document ? read(document) : null;

    public bool Contains(string key) => _present.Contains(key) || (table.Find(key) is not null && _present.Add(key));

    public void Put(string key, T row) => table.Put(key, write(row));

    public void Delete(string key)
    {
        _present.Remove(key);
        table.Delete(key);
    }

    public List<string> KeysBelow(string folder) => [.. table.Below(folder).Select(Table.KeyOf)];

    /// <inheritdoc cref="Table.Between"/>
    public IEnumerable<(string Key, T Row)> Between(string first, string last, bool descending = false) =>
        table.Between(first, last, descending).Select(document => (Table.KeyOf(document), read(document)));

    public IEnumerable<(string Key, T Row)> All() =>
        table.All().Select(document => (Table.KeyOf(document), read(document)));
}

internal static class TableRows
{
    public static TableRows<RecordRow> Records(Table table) =>
        new(
            table,
            row =>
                new()
                {
                    ["sequence"] = row.Sequence,
                    ["claims"] = new BsonArray(row.Claims.Select(name => new BsonValue(name))),
                    ["json"] = row.Json,
                },
            document =>
                new(
                    document["sequence"].AsInt64,
                    [.. document["claims"].AsArray.Select(name => name.AsString)],
                    document["json"].AsBinary
                )
        );

    public static TableRows<ArchiveRow> Archive(Table table) =>
        new(
            table,
            row =>
                new()
                {
                    ["rank"] = row.Rank,
                    ["alias"] = row.Alias,
                    ["perishes"] = row.Perishes is { } ticks ? new BsonValue(ticks) : BsonValue.Null,
                    ["json"] = row.Json,
                },
            document =>
                new(
                    document["rank"].AsInt64,
                    document["alias"].AsString,
                    document["perishes"].IsNull ? null : document["perishes"].AsInt64,
                    document["json"].AsBinary
                )
        );

    public static TableRows<string> Paths(Table table) =>
        new(table, path => new() { ["path"] = path }, document => document["path"].AsString);
}

using System.Globalization;
using LiteDB;

namespace Sep2.Storage;

/// <summary>The pages of large changes on LiteDB. A page is deleted as soon as it is merged.</summary>
internal sealed class PageTables : IPageTables
{
    private readonly Table _prepared;
    private readonly Table _unmerged;

    public PageTables(Table prepared, Table unmerged)
    {
        _prepared = prepared;
        _unmerged = unmerged;
        Unmerged = new(unmerged.All().Select(UnmergedPageOf));
    }

    public UnmergedPages Unmerged { get; }

    public MergedView View() => new(Unmerged.All.Select(page => page.AsCommitted(PreparedPage.Decode(Read(page.Id)))));

    /// <summary>The pages of changes that were never switched on, which is only known while none is being prepared.</summary>
    public List<PageId> Abandoned() =>
        [.. _prepared.All(pageLength: 16).Select(IdOf).Except(Unmerged.All.Select(page => page.Id))];

    public void Add(PreparedPage page, byte[] content) =>
        _prepared.Put(KeyOf(page.Id), new() { ["names"] = page.Names.Encode(), ["content"] = content });

    public byte[] Read(PageId id) => Find(id)["content"].AsBinary;

    public void Delete(PageId id) => _prepared.Delete(KeyOf(id));

    public void AddUnmerged(UnmergedPage page)
    {
        _unmerged.Put(
            KeyOf(page.Id),
            new()
            {
                ["sequence"] = page.Stamp.Sequence,
                ["time"] = page.Stamp.Time.UtcTicks,
                ["auditHash"] = page.AuditHash,
            }
        );
        Unmerged.Add(page);
    }

    public void RemoveUnmerged(PageId id)
    {
        _unmerged.Delete(KeyOf(id));
        Delete(id);
        Unmerged.Remove(id);
    }

    private static string KeyOf(PageId id) => $"{id.Change}/{id.Number:D8}";

    private static PageId IdOf(BsonDocument row)
    {
        var parts = Table.KeyOf(row).Split('/');
        return new(Key.Parse(parts[0]), int.Parse(parts[1], CultureInfo.InvariantCulture));
    }

    private BsonDocument Find(PageId id) =>
        _prepared.Find(KeyOf(id)) ?? throw new InvalidDataException($"it lacks the prepared page {KeyOf(id)}");

    private UnmergedPage UnmergedPageOf(BsonDocument row) =>
        new(
            IdOf(row),
            new(row["sequence"].AsInt64, new(row["time"].AsInt64, TimeSpan.Zero)),
            row["auditHash"].AsString ?? "",
            PageNames.Decode(Find(IdOf(row))["names"].AsBinary)
        );
}

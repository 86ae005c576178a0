namespace Sep2.Storage;

/// <summary>A page of a change that is switched on, whose records are not in the tables yet.</summary>
/// <param name="AuditHash">The hash of the audit entry before the page's first.</param>
internal sealed record UnmergedPage(PageId Id, Stamp Stamp, string AuditHash, PageNames Names)
{
    public ChangePart AsCommitted(ChangePart part)
    {
        var auditHash = AuditHash;
        return part.At(Stamp, ref auditHash);
    }
}

/// <summary>The pages that wait to be merged, in the order of their commits.</summary>
internal sealed class UnmergedPages(IEnumerable<UnmergedPage> pages)
{
    private readonly List<UnmergedPage> _pages =
    [
        .. pages.OrderBy(page => page.Stamp.Sequence).ThenBy(page => page.Id.Number),
    ];

    public IReadOnlyList<UnmergedPage> All => _pages;

    public PageId? Oldest => _pages.FirstOrDefault()?.Id;

    public UnmergedPage? Find(PageId id) => _pages.Find(page => page.Id == id);

    public void Add(UnmergedPage page) => _pages.Add(page);

    public void Remove(PageId id) => _pages.RemoveAll(page => page.Id == id);

    /// <param name="before">Only the pages that come before this one count.</param>
    public PageId? FirstWith(IEnumerable<long> names, UnmergedPage? before = null)
    {
        long[]? hashes = null;
        foreach (var page in _pages.TakeWhile(page => page.Id != before?.Id))
        {
            if (Array.Exists(hashes ??= [.. names.Distinct()], page.Names.Has))
            {
                return page.Id;
            }
        }

        return null;
    }

    /// <summary>The first page that a read of the archive at this path must wait for.</summary>
    public PageId? FirstIn(string archivePath) =>
        _pages.Find(page => page.Names.Folders.Contains(PageNames.FolderOf(archivePath)))?.Id;

    public bool Writes(string path) => FirstWith([PageNames.Writing(path)]) is not null;
}

/// <summary>An engine's tables of pages, inside one transaction of the ordered lane.</summary>
internal interface IPageTables
{
    UnmergedPages Unmerged { get; }

    void Add(PreparedPage page, byte[] content);

    byte[] Read(PageId id);

    /// <summary>For a page whose change was refused.</summary>
    void Delete(PageId id);

    void AddUnmerged(UnmergedPage page);

    void RemoveUnmerged(PageId id);
}

namespace Sep2.Storage;

/// <summary>Reads the archive as it will be once the journal is folded in.</summary>
internal sealed class JournalledArchive(TableRows<ArchiveRow> rows, Journal journal)
{
    public ArchiveRow? Find(string path) =>
        journal
            .DocumentsBelow(path)
            .Where(item => item.Key == path)
            .Aggregate(rows.Find(path), (held, item) => item.Row.Over(held));

    /// <summary>Passes over the query's skip and limit, since a long range is read in steps.</summary>
    public IEnumerable<(string Key, ArchiveRow Row)> Within(ArchiveQuery query)
    {
        var (after, before) = StoreFormat.BoundsOf(query);
        var found = rows.Between(after, before, query.Descending);
        var waiting = journal.DocumentsBelow(query.Folder).ToList();
        if (waiting.Count > 0)
        {
            var merged = CurrentDocuments.Over(found, waiting);
            found = query.Descending ? merged.Reverse() : merged;
        }

        return found.Where(item => StoreFormat.IsWithin(query, item.Key));
    }

    /// <summary>Each once, in no order.</summary>
    public IEnumerable<(string Key, ArchiveRow Row)> All()
    {
        var waiting = CurrentDocuments.Over([], journal.DocumentsBelow("")).ToDictionary();
        foreach (var (key, row) in rows.All())
        {
            yield return (key, waiting.Remove(key, out var newer) ? newer.Over(row) : row);
        }

        foreach (var (key, row) in waiting)
        {
            yield return (key, row);
        }
    }
}

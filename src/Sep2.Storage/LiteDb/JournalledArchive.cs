namespace Sep2.Storage;

/// <summary>Reads the archive as it will be once the journal is folded in.</summary>
internal sealed class JournalledArchive(TableRows<ArchiveRow> rows, Journal journal)
{
    public ArchiveRow? Find(string path) =>
        journal
            .DocumentsBelow(path)
            .Where(item => item.Key == path)
            .Aggregate(rows.Find(path), (held, item) => item.Row.Over(held));

    /// <summary>Neither bound is included.</summary>
    public IEnumerable<ArchiveRow> Between(string folder, string after, string before, bool descending)
    {
        var (found, waiting) = (rows.Between(after, before, descending), journal.DocumentsBelow(folder).ToList());
        if (waiting.Count > 0)
        {
            var merged = found
                .Concat(waiting)
                .GroupBy(item => item.Key, (key, same) => (Key: key, Newest(same)))
                .OrderBy(item => item.Key, StringComparer.Ordinal);
            found = descending ? merged.Reverse() : merged;
        }

        return found
            .Where(item => string.CompareOrdinal(item.Key, after) > 0 && string.CompareOrdinal(item.Key, before) < 0)
            .Select(item => item.Row);
    }

    /// <summary>Each once, in no order.</summary>
    public IEnumerable<ArchiveRow> All()
    {
        var waiting = journal.DocumentsBelow("").GroupBy(item => item.Key).ToDictionary(same => same.Key, Newest);
        foreach (var (key, row) in rows.All())
        {
            yield return waiting.Remove(key, out var newer) ? newer.Over(row) : row;
        }

        foreach (var row in waiting.Values)
        {
            yield return row;
        }
    }

    private static ArchiveRow Newest(IEnumerable<(string Key, ArchiveRow Row)> oldestFirst) =>
        oldestFirst.Select(item => item.Row).Aggregate((held, row) => row.Over(held));
}

namespace Sep2.Storage;

/// <summary>Shows the tables as they will be once the pages are merged. A start and a backup read them so, without writing.</summary>
internal sealed class MergedView
{
    private readonly SortedDictionary<string, LiveRecord> _written = new(StringComparer.Ordinal);
    private readonly HashSet<string> _deleted = [];

    // A discarded record is null.
    private readonly Dictionary<string, ArchivedRecord?> _archived = [];

    /// <param name="pages">As committed, and in the order of their commits.</param>
    public MergedView(IEnumerable<ChangePart> pages)
    {
        var versions = new List<Write>();
        foreach (var page in pages)
        {
            versions.AddRange(page.Writes);
            foreach (var record in page.Discarded)
            {
                _archived[record.Path()] = null;
            }

            foreach (var record in page.Archived)
            {
                _archived[record.Path()] = record;
            }
        }

        // Read backwards, the first word on a path is the one that stands.
        foreach (var (record, deleted) in Enumerable.Reverse(versions))
        {
            var path = record.Path();
            if (deleted)
            {
                _deleted.Add(path);
            }
            else if (!IsReplaced(path))
            {
                _written[path] = record;
            }
        }
    }

    /// <summary>The live records in path order.</summary>
    /// <param name="rows">The table's, in path order.</param>
    public IEnumerable<(string Path, byte[] Json)> Live(IEnumerable<(string Path, byte[] Json)> rows)
    {
        if (_written.Count + _deleted.Count == 0)
        {
            return rows;
        }

        return rows.Where(row => !IsReplaced(row.Path))
            .Concat(_written.Select(item => (Path: item.Key, Json: StoreFormat.Encode(item.Value))))
            .OrderBy(row => row.Path, StringComparer.Ordinal);
    }

    /// <summary>The archived records, in no order.</summary>
    public IEnumerable<byte[]> Archived(IEnumerable<(string Path, byte[] Json)> rows) =>
        rows.Where(row => !_archived.ContainsKey(row.Path))
            .Select(row => row.Json)
            .Concat(_archived.Values.OfType<ArchivedRecord>().Select(StoreFormat.Encode));

    private bool IsReplaced(string path) =>
        _written.ContainsKey(path) || PageNames.OwnersOf(path).Append(path).Any(_deleted.Contains);
}

using Npgsql;

namespace Sep2.Storage;

/// <summary>
/// Decodes the pages that other nodes prepare, as they are stored. When the change is switched on, this node's next order
/// then does not wait while thousands of records are read.
/// </summary>
internal sealed class ForeignPages(Key node)
{
    private const int PagesPerRead = 8;

    // More than this many are the leftovers of changes that were never switched on.
    private const int MaxChanges = 4;

    private readonly Lock _lock = new();
    private readonly OrderedDictionary<Key, Dictionary<int, ChangePart>> _changes = [];
    private long? _newest;

    /// <summary>Loads some of the pages up to an id. One that it misses is loaded when it is needed. One thread calls it.</summary>
    public void LoadAhead(NpgsqlConnection connection, long newest)
    {
        var from = Math.Max(_newest ?? newest, newest - PagesPerRead);
        _newest = newest;
        if (from >= newest)
        {
            return;
        }

        var pages = connection.List(
            row => (Id: PostgresPages.ReadId(row), Content: row.Bytes(2)),
            "select change, number, content from prepared_pages where id > $1 and id <= $2 and node <> $3",
            from,
            newest,
            (long)node.Bits
        );
        foreach (var (id, content) in pages)
        {
            Keep(id, PreparedPage.Decode(content));
        }
    }

    /// <summary>All pages of a change, in order.</summary>
    public List<ChangePart> Take(NpgsqlConnection connection, Key change)
    {
        Dictionary<int, ChangePart>? parts;
        lock (_lock)
        {
            _changes.Remove(change, out parts);
        }

        parts ??= [];
        var missing = connection.List(
            row => (Number: row.GetInt32(0), Content: row.Bytes(1)),
            "select number, content from prepared_pages where change = $1 and number <> all($2)",
            (long)change.Bits,
            parts.Keys.ToArray()
        );
        foreach (var (number, content) in missing)
        {
            parts[number] = PreparedPage.Decode(content);
        }

        return [.. parts.OrderBy(page => page.Key).Select(page => page.Value)];
    }

    private void Keep(PageId id, ChangePart part)
    {
        lock (_lock)
        {
            _changes.TryAdd(id.Change, []);
            _changes[id.Change][id.Number] = part;
            if (_changes.Count > MaxChanges)
            {
                _changes.RemoveAt(0);
            }
        }
    }
}

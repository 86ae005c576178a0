using Npgsql;

namespace Sep2.Storage;

/// <summary>The pages of large changes on PostgreSQL, inside one transaction. Its writes go into that transaction's batch.</summary>
internal sealed class PostgresPages(NpgsqlConnection connection, NpgsqlBatch batch, Key node, UnmergedPages unmerged)
    : IPageTables
{
    private const string UnmergedColumns = "change, number, sequence, time, audit_hash";

    private readonly List<UnmergedPage> _switchedOn = [];

    public UnmergedPages Unmerged => unmerged;

    /// <summary>Waits for the head's lock, and finds the unmerged pages in the same round trip.</summary>
    /// <param name="knownNames">The names of the unmerged pages, which are loaded only once.</param>
    public static (Head Head, PostgresPages Pages) LockHead(
        NpgsqlConnection connection,
        NpgsqlBatch writes,
        Key node,
        Dictionary<PageId, PageNames> knownNames
    )
    {
        Head head;
        var pages = new List<UnmergedPage>();
        using (var reads = new NpgsqlBatch(connection))
        {
            reads.Add("select sequence, audit_hash from head for update");
            reads.Add($"select {UnmergedColumns} from unmerged_pages");
            using var reader = reads.ExecuteReader();
            head = reader.Read()
                ? Sql.ReadHead(reader)
                : throw new InvalidOperationException("Its table 'head' is empty");
            for (reader.NextResult(); reader.Read(); )
            {
                pages.Add(ReadUnmerged(reader));
            }
        }

        KeepNamesOf([.. pages.Select(page => page.Id)], knownNames, connection);
        return (
            head,
            new(connection, writes, node, new(pages.Select(page => page with { Names = knownNames[page.Id] })))
        );
    }

    /// <summary>Inside the caller's snapshot.</summary>
    public static MergedView View(NpgsqlConnection connection) =>
        new(
            connection.Rows(
                row => ReadUnmerged(row).AsCommitted(PreparedPage.Decode(row.Bytes(5))),
                $"select {UnmergedColumns}, content from unmerged_pages join prepared_pages using (change, number) order by sequence, number"
            )
        );

    /// <summary>The first page that a read of the archive at this path must wait for.</summary>
    public static async Task<PageId?> FirstInAsync(NpgsqlConnection connection, string archivePath) =>
        (
            await connection.ListAsync(
                PageId? (row) => ReadId(row),
                "select change, number from unmerged_pages where $1 = any(folders) order by sequence, number limit 1",
                PageNames.FolderOf(archivePath)
            )
        ).FirstOrDefault();

    /// <summary>Deletes the pages that the feed no longer names. Those of the last hour may still be switched on.</summary>
    public static void DeleteUnused(NpgsqlConnection connection)
    {
        using var delete = connection
            .Command(
                """
                delete from prepared_pages where written < now() - interval '1 hour'
                and change not in (select prepared from feed where prepared is not null union select change from unmerged_pages)
                """
            )
            .Unhurried();
        delete.ExecuteNonQuery();
    }

    public static PageId ReadId(NpgsqlDataReader row) => new(row.Key(0), row.GetInt32(1));

    public void Add(PreparedPage page, byte[] content)
    {
        batch.Add(
            "insert into prepared_pages (change, number, node, names, content) values ($1, $2, $3, $4, $5)",
            (long)page.Id.Change.Bits,
            page.Id.Number,
            (long)node.Bits,
            page.Names.Encode(),
            content
        );
        Feed.Announce(batch, node);
    }

    public byte[] Read(PageId id) =>
        connection
            .List(
                row => row.Bytes(0),
                "select content from prepared_pages where change = $1 and number = $2",
                (long)id.Change.Bits,
                id.Number
            )
            .Single();

    public void Delete(PageId id) =>
        batch.Add("delete from prepared_pages where change = $1 and number = $2", (long)id.Change.Bits, id.Number);

    public void AddUnmerged(UnmergedPage page) => _switchedOn.Add(page);

    public void RemoveUnmerged(PageId id) =>
        batch.Add("delete from unmerged_pages where change = $1 and number = $2", (long)id.Change.Bits, id.Number);

    /// <summary>One statement takes them all, since other commits wait meanwhile.</summary>
    public void WriteSwitchedOn()
    {
        if (_switchedOn is not [var first, ..])
        {
            return;
        }

        // A folder is the first part of a path, so it has no slash.
        batch.Add(
            "insert into unmerged_pages select $1, number, $2, $3, audit_hash, string_to_array(folders, '/') from unnest($4, $5, $6) as given (number, audit_hash, folders)",
            (long)first.Id.Change.Bits,
            first.Stamp.Sequence,
            first.Stamp.Time.UtcTicks,
            _switchedOn.Column(page => page.Id.Number),
            _switchedOn.Column(page => page.AuditHash),
            _switchedOn.Column(page => string.Join('/', page.Names.Folders))
        );
    }

    /// <summary>Leaves out its names.</summary>
    private static UnmergedPage ReadUnmerged(NpgsqlDataReader row) =>
        new(ReadId(row), new(row.GetInt64(2), row.Time(3)), row.GetString(4), new([], []));

    private static void KeepNamesOf(
        HashSet<PageId> pages,
        Dictionary<PageId, PageNames> known,
        NpgsqlConnection connection
    )
    {
        known.Keys.Except(pages).ToList().ForEach(merged => known.Remove(merged));
        if (known.Count == pages.Count)
        {
            return;
        }

        var loaded = connection.List(
            row => (Id: ReadId(row), Names: PageNames.Decode(row.Bytes(2))),
            "select change, number, names from unmerged_pages join prepared_pages using (change, number) where change = any($1)",
            pages.Except(known.Keys).Select(page => (long)page.Change.Bits).Distinct().ToArray()
        );
        foreach (var (id, names) in loaded)
        {
            known[id] = names;
        }
    }
}

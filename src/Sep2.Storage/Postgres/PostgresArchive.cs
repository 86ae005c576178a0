using Npgsql;

namespace Sep2.Storage;

/// <summary>Reads the archive as it will be once the pages are merged and the posts are folded.</summary>
internal sealed class PostgresArchive(PostgresReader reader, LargeChanges large)
{
    private const string Columns = "path, rank, json";

    public async Task<IReadOnlyList<ArchivedRecord>> ReadAsync(ArchiveQuery query)
    {
        var found = await ReadMergedAsync(query.Folder, (connection, waiting) => RowsAsync(connection, query, waiting));
        return found.ConvertAll(item => StoreFormat.Decode<ArchivedRecord>(item.Row.Json));
    }

    public Task<int> CountAsync(ArchiveQuery query) =>
        ReadMergedAsync(query.Folder, async (connection, waiting) =>
            waiting.Count > 0
                ? (await RowsAsync(connection, query, waiting)).Count
                : (
                    await connection.ListAsync(
                        row => row.GetInt32(0),
                        $"select count(*)::integer from ({Select("path", query)}) found",
                        ValuesOf(query)
                    )
                )[0]
        );

    public Task<ArchivedRecord?> FindAsync(string pathOrAlias) =>
        ReadMergedAsync(pathOrAlias, async (connection, waiting) =>
        {
            var held = await connection.ListAsync(
                Read,
                $"select {Columns} from archive where path = coalesce((select path from aliases where name = $1), $1)",
                Storable(pathOrAlias)
            );
            return CurrentDocuments
                .Over(held, waiting.Where(item => item.Key == pathOrAlias))
                .Select(item => StoreFormat.Decode<ArchivedRecord>(item.Row.Json))
                .FirstOrDefault();
        });

    private static async Task<List<(string Key, ArchiveRow Row)>> RowsAsync(
        NpgsqlConnection connection,
        ArchiveQuery query,
        List<(string Key, ArchiveRow Row)> waiting
    )
    {
        if (waiting.Count == 0)
        {
            return await connection.ListAsync(Read, Select(Columns, query), ValuesOf(query));
        }

        var whole = query with { Skip = 0, Limit = int.MaxValue };
        var merged = CurrentDocuments
            .Over(await connection.ListAsync(Read, Select(Columns, whole), ValuesOf(whole)), waiting)
            .Where(item => StoreFormat.IsWithin(query, item.Key));
        return [.. (query.Descending ? merged.Reverse() : merged).Skip(query.Skip).Take(query.Limit)];
    }

    private static (string Key, ArchiveRow Row) Read(NpgsqlDataReader row) =>
        (row.GetString(0), new(row.GetInt64(1), null, null, row.Bytes(2)));

    private static string Select(string columns, ArchiveQuery query) =>
        $"select {columns} from archive where path > $1 and path < $2 order by path {(query.Descending ? "desc" : "")} offset $3 limit $4";

    private static object[] ValuesOf(ArchiveQuery query)
    {
        var (after, before) = StoreFormat.BoundsOf(query);
        return [Storable(after), Storable(before), query.Skip, query.Limit];
    }

    // A cursor or a URI may hold a NUL, which PostgreSQL's text cannot. No path has either character.
    private static string Storable(string path) => path.Replace('\0', '\u0001');

    /// <summary>The current documents at or below a path that wait in its device's posts.</summary>
    private static async Task<List<(string Key, ArchiveRow Row)>> WaitingAsync(NpgsqlConnection connection, string path)
    {
        var posts = DeviceDocument.DeviceOf(path) is { } device ? await PostRows.OfAsync(connection, [device]) : [];
        return
        [
            .. Post.NewestDocuments(posts)
                .Where(document => document.Path().StartsWith(path, StringComparison.Ordinal))
                .Select(CurrentDocuments.RowOf),
        ];
    }

    private async Task<T> ReadMergedAsync<T>(
        string path,
        Func<NpgsqlConnection, List<(string Key, ArchiveRow Row)>, Task<T>> read
    )
    {
        T result = default!;
        await large.UnblockedAsync(() =>
            reader.InSnapshotAsync(async connection =>
            {
                if (await PostgresPages.FirstInAsync(connection, Storable(path)) is { } page)
                {
                    return Outcome.Blocked(page);
                }

                result = await read(connection, await WaitingAsync(connection, path));
                return Outcome.Admitted;
            })
        );
        return result;
    }
}

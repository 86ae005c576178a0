using Npgsql;

namespace Sep2.Storage;

/// <summary>One batch's view of the tables, read in one round trip and written in another.</summary>
internal sealed class BatchRows
{
    // A statement's time limit then suits an import of any size.
    private const int RowsPerStatement = 10_000;

    // A claim is a path, an id or hexadecimal digits.
    private const string Separator = "\u001f";

    private readonly Overlay<RecordRow> _records = new();
    private readonly Overlay<string> _claims = new();
    private readonly Overlay<ArchiveRow> _archive = new();
    private readonly Overlay<string> _aliases = new();

    public ArchiveTables Archive => new(_archive, _aliases);

    public LiveTables Live(LastWritten lastWritten) => new(_records, _claims, lastWritten);

    /// <summary>Reads the rows that the parts depend on.</summary>
    public void Fetch(NpgsqlConnection connection, IReadOnlyList<ChangePart> parts)
    {
        var writes = parts.SelectMany(part => part.Writes);
        var archived = parts.SelectMany(part => part.Archived).Where(record => CurrentDocuments.Of(record) is null);
        var guarded = parts
            .SelectMany(part => part.Guards)
            .Select(guard => (guard as Guard.Version)?.Path ?? (guard as Guard.Exists)?.Path);
        using var batch = new NpgsqlBatch(connection);
        var loaders = new List<Action<NpgsqlDataReader>>();
        void Fetch(string sql, IEnumerable<string?> keys, Action<NpgsqlDataReader> load)
        {
            foreach (var some in keys.OfType<string>().Distinct().Chunk(RowsPerStatement))
            {
                batch.Add(sql, [some]);
                loaders.Add(load);
            }
        }

        void LoadRecord(NpgsqlDataReader row) =>
            _records.Load(row.GetString(0), new(row.GetInt64(1), row.GetFieldValue<string[]>(2), []));

        Fetch(
            "select path, sequence, claims from records where path = any($1)",
            guarded.Concat(writes.Select(write => write.Record.Path())),
            LoadRecord
        );
        Fetch(
            "select r.* from unnest($1) folder, lateral (select path, sequence, claims from records where path > folder and path < folder || '~' offset 0) r",
            writes.Where(write => write.Deleted).Select(write => write.Record.Path() + "/"),
            LoadRecord
        );
        Fetch(
            "select name, path from claims where name = any($1)",
            writes.SelectMany(write => write.Record.Claims()),
            row => _claims.Load(row.GetString(0), row.GetString(1))
        );
        Fetch(
            "select path, rank from archive where path = any($1)",
            archived.Where(record => record.Recency() != 0).Select(record => record.Path()),
            row => _archive.Load(row.GetString(0), new(row.GetInt64(1), null, null, []))
        );
        Fetch(
            "select name, path from aliases where name = any($1)",
            archived.Concat(parts.SelectMany(part => part.Discarded)).Select(record => record.Alias()),
            row => _aliases.Load(row.GetString(0), row.GetString(1))
        );

        if (loaders.Count == 0)
        {
            return;
        }

        using var reader = batch.ExecuteReader();
        foreach (var load in loaders)
        {
            while (reader.Read())
            {
                load(reader);
            }

            reader.NextResult();
        }
    }

    public void WriteTo(NpgsqlBatch batch)
    {
        Write(batch, "records", "path", _records, rows => batch.Add(
                """
                insert into records select path, sequence, string_to_array(claims, $5), json from unnest($1, $2, $3, $4) as given (path, sequence, claims, json)
                on conflict (path) do update set sequence = excluded.sequence, claims = excluded.claims, json = excluded.json
                """,
                rows.Column(row => row.Key),
                rows.Column(row => row.Value.Sequence),
                rows.Column(row => string.Join(Separator, row.Value.Claims)),
                rows.Column(row => row.Value.Json),
                Separator
            ));
        Write(batch, "archive", "path", _archive, rows => batch.Add(
                """
                insert into archive select * from unnest($1, $2, $3, $4, $5)
                on conflict (path) do update set rank = excluded.rank, alias = excluded.alias, perishes = excluded.perishes, json = excluded.json
                    where excluded.rank = 0 or excluded.rank >= archive.rank
                """,
                rows.Column(row => row.Key),
                rows.Column(row => row.Value.Rank),
                rows.Column(row => row.Value.Alias),
                rows.Column(row => row.Value.Perishes),
                rows.Column(row => row.Value.Json)
            ));
        foreach (var (table, names) in new[] { ("claims", _claims), ("aliases", _aliases) })
        {
            Write(batch, table, "name", names, rows =>
                batch.Add(
                    $"insert into {table} select * from unnest($1, $2) on conflict (name) do update set path = excluded.path",
                    rows.Column(row => row.Key),
                    rows.Column(row => row.Value)
                )
            );
        }
    }

    private static void Write<T>(
        NpgsqlBatch batch,
        string table,
        string key,
        Overlay<T> overlay,
        Action<KeyValuePair<string, T>[]> upsert
    )
        where T : class
    {
        foreach (var keys in overlay.Deleted.Chunk(RowsPerStatement))
        {
            batch.Add($"delete from {table} where {key} = any($1)", [keys]);
        }

        foreach (var rows in overlay.Written.Chunk(RowsPerStatement))
        {
            upsert(rows);
        }
    }
}

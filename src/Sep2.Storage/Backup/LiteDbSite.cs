namespace Sep2.Storage;

internal sealed class LiteDbSite(string folder) : IStoreSite
{
    private const int EntriesPerTransaction = 2000;
    private const long CheckpointAtBytes = 64 << 20;

    private readonly string _path = LiteDbStore.PathIn(folder);

    public void Export(Action<StoreEntry> take)
    {
        if (!File.Exists(_path))
        {
            throw new StoreException(
                $"There is no store in {folder}. Name the data directory with --data, or the database with --Storage:Postgres."
            );
        }

        using var pin = StoreLocks.Pin(_path);
        using var engine = LiteDbStore.Opening(_path, () => new LiteDbEngine(Disk.Real, _path, write: false));
        using var entries = engine.Export().GetEnumerator();
        while (LiteDbStore.Opening(_path, entries.MoveNext))
        {
            take(entries.Current);
        }
    }

    public void Import(IEnumerable<StoreEntry> entries, Action beforeCommit)
    {
        using var owned = StoreLocks.Own(_path);
        if (File.Exists(_path) && new FileInfo(_path).Length > 0)
        {
            using var present = LiteDbStore.Opening(_path, () => new LiteDbEngine(Disk.Real, _path, write: false));
            if (present.Head.Sequence != 0)
            {
                throw new StoreException(
                    $"The store {_path} is not empty, and is untouched. Restore into a new --data folder."
                );
            }
        }

        // It gets its name only when it is whole.
        var draft = Path.Combine(Path.GetDirectoryName(_path)!, "restoring.db");
        try
        {
            Delete(draft);
            using (var engine = new LiteDbEngine(Disk.Real, draft, write: true))
            {
                foreach (var some in StoreEntry.InBatches(entries, EntriesPerTransaction))
                {
                    engine.Import(some);
                    do
                    {
                        engine.TidySome();
                        if (engine.Log.Length >= CheckpointAtBytes)
                        {
                            engine.Checkpoint();
                        }
                    } while (engine.IsTidyingDue);
                }

                engine.Checkpoint();
            }

            beforeCommit();
            Delete(_path);
            File.Move(draft, _path);
            Durable.SyncFolder(folder);
        }
        finally
        {
            Delete(draft);
        }
    }

    private static void Delete(string store)
    {
        File.Delete(Path.ChangeExtension(store, ".wal"));
        File.Delete(store);
    }
}

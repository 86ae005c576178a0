using System.Text.Json;

namespace Sep2.Storage;

/// <summary>Takes, verifies and restores backups. All three stream the store, and tell of their progress after each entry.</summary>
/// <param name="postgres">Null for LiteDB in the data directory.</param>
public sealed class Backups(string dataDirectory, string? postgres, TimeProvider clock)
{
    /// <summary>Given what is done so far, and its share of the whole where that is known.</summary>
    public Action<BackupSummary, double?>? Progress { get; init; }

    public string DataDirectory => dataDirectory;

    private IStoreSite Site => postgres is null ? new LiteDbSite(dataDirectory) : new PostgresSite(postgres, clock);

    /// <summary>The file appears whole or not at all, and only its owner may read it.</summary>
    public BackupSummary Take(string path, bool overwrite, CancellationToken cancel)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        BackupDraft.RemoveAbandoned(folder);
        var draft = BackupDraft.PathFor(path);
        try
        {
            BackupSummary summary;
            using (var file = BackupDraft.Create(draft))
            {
                using var writer = new BackupWriter(file, clock.GetUtcNow());
                summary = writer.Summary;
                Site.Export(entry =>
                {
                    cancel.ThrowIfCancellationRequested();

                    // Read after the snapshot is taken, so that they are no older than the store.
                    foreach (var key in entry is StoreEntry.Start ? DataFile.In(dataDirectory) : [])
                    {
                        writer.Add(key);
                    }

                    writer.Add(entry);
                    Progress?.Invoke(summary, null);
                });
                writer.Finish();
                Durable.Sync(file);
                File.Move(draft, path, overwrite);
            }

            Durable.SyncFolder(folder);
            return summary;
        }
        finally
        {
            File.Delete(draft);
        }
    }

    /// <summary>Checks the checksum, and that every record can be read.</summary>
    public BackupSummary Verify(string path, CancellationToken cancel) =>
        Read(
            path,
            (files, entries) =>
            {
                foreach (var entry in entries)
                {
                    _ = entry switch
                    {
                        StoreEntry.Live(var json) => StoreFormat.Decode<LiveRecord>(json),
                        StoreEntry.Archived(var json) => (StoredRecord)StoreFormat.Decode<ArchivedRecord>(json),
                        _ => null,
                    };
                }
            },
            cancel
        );

    /// <summary>A restore that was killed, at whatever moment, can be run again. No server starts until then.</summary>
    /// <exception cref="StoreException">The backup is bad, or the store is not empty. Nothing has changed.</exception>
    public BackupSummary Restore(string path, CancellationToken cancel)
    {
        var mark = new RestoreMark(dataDirectory, postgres);
        var isRepeat = mark.IsInFolder;
        var hasWrittenKeys = false;
        mark.SetInFolder();
        try
        {
            var present = PresentHead();
            if (present is not { Sequence: > 0 })
            {
                mark.SetInDatabase();
            }

            var summary = Read(
                path,
                (files, entries) => Load(files, entries, isRepeat ? present : null, () => hasWrittenKeys = true),
                cancel
            );
            mark.Clear();
            return summary;
        }
        catch when (!isRepeat && !hasWrittenKeys)
        {
            mark.Undo();
            throw;
        }
    }

    /// <exception cref="StoreException">A restore into this store is running, or was killed.</exception>
    public void RequireNoUnfinishedRestore() => new RestoreMark(dataDirectory, postgres).RequireAbsent();

    /// <param name="leftBehind">The head of the store that an unfinished restore has left, if any.</param>
    private void Load(List<DataFile> files, IEnumerable<StoreEntry> entries, Head? leftBehind, Action writingKeys)
    {
        List<DataFile> wanted = [];
        using var rest = entries.GetEnumerator();
        var hasMore = rest.MoveNext();
        IEnumerable<StoreEntry> AfterCheckingFiles()
        {
            // A store that is not empty is the better reason for a refusal, so this waits until the site asks.
            wanted = files.FindAll(file => file.IsWantedIn(dataDirectory));
            for (; hasMore; hasMore = rest.MoveNext())
            {
                yield return rest.Current;
            }
        }

        void WriteKeys()
        {
            writingKeys();
            wanted.ForEach(file => file.WriteTo(dataDirectory));
        }

        var isLoaded = hasMore && rest.Current is StoreEntry.Start({ Sequence: > 0 } head) && head == leftBehind;
        if (isLoaded)
        {
            // The kill came after the commit. The entries are read only for the summary's counts.
            _ = AfterCheckingFiles().Count();
            WriteKeys();
        }
        else
        {
            Site.Import(AfterCheckingFiles(), WriteKeys);
        }
    }

    /// <returns>Null where no store can be read. The import names the cause if that is a fault.</returns>
    private Head? PresentHead()
    {
        Head? head = null;
        try
        {
            Site.Export(first =>
            {
                head = ((StoreEntry.Start)first).Head;
                throw new OperationCanceledException("The head is all that is needed.");
            });
        }
        catch (Exception cause) when (cause is OperationCanceledException or StoreException)
        {
            // Either way the head is known now, or there is none.
        }

        return head;
    }

    private BackupSummary Read(
        string path,
        Action<List<DataFile>, IEnumerable<StoreEntry>> use,
        CancellationToken cancel
    )
    {
        try
        {
            using var file = File.Exists(path)
                ? File.OpenRead(path)
                : throw new StoreException($"There is no file {path}. Name one that 'sep2 backup' has written.");
            using var reader = new BackupReader(file, cancel);
            use(
                [.. reader.Files()],
                reader
                    .Entries()
                    .Select(entry =>
                    {
                        cancel.ThrowIfCancellationRequested();
                        Progress?.Invoke(reader.Summary, (double)file.Position / reader.Summary.Bytes);
                        return entry;
                    })
            );
            return reader.Summary;
        }
        catch (Exception cause)
            when (cause is InvalidDataException or EndOfStreamException or JsonException or FormatException)
        {
            throw new StoreException(
                $"The backup {path} cannot be read: {cause.Message.TrimEnd('.')}. Use another copy.",
                cause
            );
        }
    }
}

using System.Text.Json;

namespace Sep2.Storage;

/// <summary>Takes, verifies and restores backups. All three stream the store, and tell of their progress after each entry.</summary>
/// <param name="postgres">Null for LiteDB in the data directory.</param>
public sealed class Backups(string dataDirectory, string? postgres, TimeProvider clock)
{
    /// <summary>Given what is done so far, and its share of the whole where that is known.</summary>
    public Action<BackupSummary, double?>? Progress { get; init; }

    private IStoreSite Site => postgres is null ? new LiteDbSite(dataDirectory) : new PostgresSite(postgres, clock);

    /// <summary>The file appears whole or not at all, and only its owner may read it.</summary>
    public BackupSummary Take(string path, bool overwrite, CancellationToken cancel)
    {
        var draft = $"{path}.{Key.New()}.tmp";
        try
        {
            BackupSummary summary;
            using (var file = Durable.OpenPrivate(draft, FileMode.CreateNew, FileShare.None, bufferSize: 1 << 16))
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
            }

            File.Move(draft, path, overwrite);
            Durable.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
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

    /// <exception cref="StoreException">The backup is bad, or the store is not empty. Nothing has changed.</exception>
    public BackupSummary Restore(string path, CancellationToken cancel) =>
        Read(
            path,
            (files, entries) =>
            {
                List<DataFile> wanted = [];
                IEnumerable<StoreEntry> AfterCheckingFiles()
                {
                    // A store that is not empty is the better reason for a refusal, so this waits until the site asks.
                    wanted = files.FindAll(file => file.IsWantedIn(dataDirectory));
                    foreach (var entry in entries)
                    {
                        yield return entry;
                    }
                }

                Directory.CreateDirectory(dataDirectory);
                Site.Import(AfterCheckingFiles(), () => wanted.ForEach(file => file.WriteTo(dataDirectory)));
            },
            cancel
        );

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

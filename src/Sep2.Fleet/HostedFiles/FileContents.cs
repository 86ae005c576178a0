using System.Security.Cryptography;

namespace Sep2.Fleet;

/// <summary>Moves the content of files into and out of the store, a chunk at a time.</summary>
public sealed class FileContents(IFleetStore store, FleetWriter writer, TimeProvider clock) : IDisposable
{
    public const int MaxBytes = 256 << 20;

    private const int ChunksPerCommit = 4;
    private const int DiscardsPerCommit = 64;

    // However many devices download, they take no more of the store than this many readers do.
    private readonly SemaphoreSlim _readers = new(2);

    public static FleetException TooLarge() => new(Refusal.LimitReached, null, $"A file has at most {MaxBytes} bytes.");

    /// <summary>Writes a part of a file to a stream.</summary>
    /// <exception cref="FleetException">The file has been deleted meanwhile.</exception>
    public async Task CopyAsync(
        FileContent content,
        long offset,
        long length,
        Stream destination,
        CancellationToken cancel
    )
    {
        for (var end = offset + length; offset < end; )
        {
            var (index, skipped) = Math.DivRem(offset, FileChunk.Size);
            var bytes = await ReadAsync(content.Key, (int)index, cancel);
            var count = (int)Math.Min(bytes.Length - skipped, end - offset);
            await destination.WriteAsync(bytes.AsMemory((int)skipped, count), cancel);
            offset += count;
        }
    }

    public void Dispose() => _readers.Dispose();

    /// <summary>Stores a stream under a new key. Call <see cref="DeleteAsync"/> if this fails, or if no file takes the content.</summary>
    internal async Task<FileContent> StoreAsync(Key key, Stream source, CancellationToken cancel)
    {
        await writer.CommitAsync(AuditTrail.Server, change => change.Archive(new FileUpload(key, clock.GetUtcNow())));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[ChunksPerCommit * FileChunk.Size];
        var size = 0L;
        while (
            await source.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancel) is > 0 and var read
        )
        {
            var firstIndex = (int)(size / FileChunk.Size);
            size += read;
            if (size > MaxBytes)
            {
                throw TooLarge();
            }

            hash.AppendData(buffer, 0, read);
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                for (var start = 0; start < read; start += FileChunk.Size)
                {
                    var bytes = buffer[start..Math.Min(start + FileChunk.Size, read)];
                    change.Archive(new FileChunk(key, firstIndex + (start / FileChunk.Size), bytes));
                }
            });
        }

        return new(key, size, Convert.ToHexStringLower(hash.GetHashAndReset()));
    }

    /// <summary>The last chunk goes first, so that a deletion that breaks off can be taken up again.</summary>
    internal async Task DeleteAsync(Key key)
    {
        var last = await store.ReadArchiveAsync(new(FileChunk.FolderOf(key)) { Descending = true, Limit = 1 });
        var count = last is [FileChunk chunk] ? chunk.Index + 1 : 0;
        foreach (var indexes in Enumerable.Range(0, count).Reverse().Chunk(DiscardsPerCommit))
        {
            await writer.CommitAsync(AuditTrail.Server, change =>
                Array.ForEach(indexes, index => change.Discard(new FileChunk(key, index, [])))
            );
        }

        await writer.CommitAsync(AuditTrail.Server, change => change.Discard(new FileUpload(key, default)));
    }

    private async Task<byte[]> ReadAsync(Key content, int index, CancellationToken cancel)
    {
        await _readers.WaitAsync(cancel);
        try
        {
            return await store.FindArchivedAsync(FileChunk.PathOf(content, index)) is FileChunk chunk
                ? chunk.Bytes
                : throw new FleetException(Refusal.NotFound, null, "The file has been deleted.");
        }
        finally
        {
            _readers.Release();
        }
    }
}

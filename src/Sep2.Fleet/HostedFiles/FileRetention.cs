namespace Sep2.Fleet;

/// <summary>A file stays until it is deleted. This clears what deleted files and broken uploads have left behind.</summary>
public sealed class FileRetention(
    FileIndex fileIndex,
    FileContents contents,
    FleetWriter writer,
    IFleetStore store,
    TimeProvider clock
) : IRetentionRule
{
    private static readonly TimeSpan LongestUpload = TimeSpan.FromDays(1);

    public Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel) => Task.FromResult(0L);

    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        // A node whose memory may lack a file would take its content for abandoned.
        await store.CatchUpAsync();
        if (store.StaleReason is not null)
        {
            return 0;
        }

        var count = 0L;
        await foreach (var upload in store.ReadAllAsync<FileUpload>(new(FileUpload.Folder)).Where(IsAbandoned))
        {
            cancel.ThrowIfCancellationRequested();
            await contents.DeleteAsync(upload.Content);
            count++;
        }

        await foreach (var first in store.FirstOfEachFolderAsync<FileReport>(FileReport.Folder).Where(IsOrphaned))
        {
            count += await writer.DiscardAllAsync(store, new(FileReport.FolderOf(first.File.Key)), cancel);
        }

        return count;
    }

    private bool IsAbandoned(FileUpload upload) =>
        upload.Started < clock.GetUtcNow() - LongestUpload
        && !fileIndex.All.Any(file => file.Content?.Key == upload.Content);

    private bool IsOrphaned(FileReport report) => fileIndex.Find(report.File.Key) is null;
}

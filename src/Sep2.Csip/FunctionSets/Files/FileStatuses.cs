namespace Sep2.Csip;

/// <summary>A device has one FileStatus. Each that it puts is also kept under the file that it is about.</summary>
internal sealed class FileStatuses(FileIndex fileIndex, FleetWriter writer)
{
    private const string Attachment = "fileStatus";

    /// <summary>A device that has put none is idle.</summary>
    public static FileStatus Show(Place<DeviceEntry> at) =>
        StoredFor(at.Subject) is { } stored ? (FileStatus)SepXml.Read(stored.Content).Value : new();

    public async Task<Outcome> PutAsync(Place<DeviceEntry> at, FileStatus status, Body body)
    {
        var entry = at.Subject;
        var report = ReportOf(entry, status);
        status.Href = null;
        var content = SepXml.ToBytes(status, Edition.Sep2018);
        entry.MarkSeen(at.Call.Now);
        await writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            if (StoredFor(entry)?.Content.AsSpan().SequenceEqual(content) == true)
            {
                return;
            }

            change.RequireExisting(entry.Device);
            change.Overwrite(new DeviceAttachment(entry.Key, Attachment, content));
            entry.Note(change, body.Document.Deviations);
            if (report is not null)
            {
                change.Archive(report);
            }
        });
        return Outcome.Done;
    }

    private static DeviceAttachment? StoredFor(DeviceEntry entry) =>
        entry.Parts<DeviceAttachment>().FirstOrDefault(attachment => attachment.Name == Attachment);

    /// <returns>Null if it is about no file of ours, since a device may also load from its manufacturer.</returns>
    private FileReport? ReportOf(DeviceEntry entry, FileStatus status)
    {
        if (status.Status > (byte)FileState.Active)
        {
            throw Refused.Value($"The status {status.Status} is reserved. It is from 0 to {(byte)FileState.Active}.");
        }

        if (status.LoadPercent > 100)
        {
            throw Refused.Value($"loadPercent is {status.LoadPercent}. It is from 0 to 100.");
        }

        var since = WireValues.TimeOf(status.StatusTime, "statusTime");
        return FileAt(entry, status.FileLink?.Href) is not { } file
            ? null
            : new(new(file.Key, file.Id), entry.Key, (FileState)status.Status, since, status.LoadPercent)
            {
                FailedRequests = status.RequestFailCount,
                BusyAnswers = status.Request503Count,
            };
    }

    /// <param name="href">A path or an absolute URI, of the File or of its content.</param>
    private HostedFile? FileAt(DeviceEntry entry, string? href) =>
        href?.Split($"{Hrefs.EndDevice(entry.Key)}/{FileFunctionSet.Segment}/") is [_, var rest]
        && Key.TryParse(rest.Split('/')[0], out var key)
            ? fileIndex.Find(key)
            : null;
}

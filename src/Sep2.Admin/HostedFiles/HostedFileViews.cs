using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal sealed class HostedFileView(HostedFile file, DeviceIndex deviceIndex, GroupTree groups)
{
    private readonly FileRolloutBody _rollout = FileRolloutBody.Of(file, deviceIndex, groups);

    public Id<HostedFile> Id => file.Id;

    public FileKind Type => file.Kind;

    public uint MfId => file.MfId;

    public string MfModel => file.MfModel;

    public string MfVer => file.MfVer;

    public string? MfHwVer => file.MfHwVer;

    public Id<Group>? Group => _rollout.Group;

    public IReadOnlyList<Id<Device>> Devices => _rollout.Devices!;

    public DateTimeOffset? ActivateTime => file.ActivateTime;

    /// <summary>In bytes. Absent until the content has been uploaded.</summary>
    public long? Size => file.Content?.Size;

    public string? Sha256 => file.Content?.Sha256;
}

/// <param name="Since">When the device entered the state, by its own clock.</param>
/// <param name="BusyAnswers">Its requests for the content that were answered with 503.</param>
internal sealed record FileDeliveryView(
    Id<Device> Device,
    FileState State,
    DateTimeOffset? Since,
    byte? LoadPct,
    ushort? FailedRequests,
    ushort? BusyAnswers
)
{
    public static FileDeliveryView Of(FileDelivery delivery) =>
        new(
            delivery.Device,
            delivery.State,
            delivery.Report?.Since,
            delivery.Report?.LoadPct,
            delivery.Report?.FailedRequests,
            delivery.Report?.BusyAnswers
        );
}

/// <param name="Counts">Over all devices, whatever the filter.</param>
internal sealed record FileDeliveriesView(
    IReadOnlyDictionary<FileState, int> Counts,
    IReadOnlyList<FileDeliveryView> Items,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next
)
{
    public static FileDeliveriesView Of(List<FileDelivery> all, FileDeliveryFilter filter)
    {
        var wanted = all.Where(delivery => filter.State is null || delivery.State == filter.State);
        var page = filter.ById(wanted, delivery => delivery.Device, FileDeliveryView.Of);
        return new(
            all.CountBy(delivery => delivery.State).OrderBy(count => count.Key).ToDictionary(),
            page.Items,
            page.Next
        );
    }
}

internal sealed record FileDeliveryFilter : Paging
{
    public FileState? State { get; init; }
}

/// <summary>A device's FileStatus in the feed.</summary>
internal sealed record FileStatusData(Id<HostedFile> File, FileState State, DateTimeOffset Since, byte LoadPct)
{
    public static FileStatusData Of(FileReport report) =>
        new(report.File.Id, report.State, report.Since, report.LoadPct);
}

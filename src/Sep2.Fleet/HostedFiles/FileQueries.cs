namespace Sep2.Fleet;

/// <param name="Report">Null if the device has said nothing about the file.</param>
public sealed record FileDelivery(Id<Device> Device, FileState State, FileReport? Report);

/// <summary>How far a file has come.</summary>
public sealed class FileQueries(DeviceIndex deviceIndex, GroupMembers members, IFleetStore store)
{
    /// <summary>One for each device that the file is for, or that has reported on it, in order of id.</summary>
    public async Task<List<FileDelivery>> DeliveriesAsync(HostedFile file)
    {
        var reports = await store
            .ReadAllAsync<FileReport>(new(FileReport.FolderOf(file.Key)))
            .ToDictionaryAsync(report => report.Device);
        return
        [
            .. file
                .Devices.Concat(reports.Keys)
                .Select(key => deviceIndex.Find(key))
                .OfType<DeviceEntry>()
                .Union(file.Group is { } group ? members.Of(group.Key) : [])
                .Where(entry => entry.Device.Role != DeviceRole.Aggregator)
                .Select(entry => DeliveryOf(entry.Device, reports.GetValueOrDefault(entry.Key)))
                .OrderBy(delivery => delivery.Device.ToString(), StringComparer.Ordinal),
        ];
    }

    private static FileDelivery DeliveryOf(Device device, FileReport? report)
    {
        var silence = device.Link.Protocol == LinkProtocol.Sep2 ? FileState.Pending : FileState.Unsupported;
        return new(device.Id, report?.State ?? silence, report);
    }
}

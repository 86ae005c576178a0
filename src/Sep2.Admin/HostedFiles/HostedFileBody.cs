namespace Sep2.Admin;

/// <summary>Whom a file is for, and when they are to activate it. That is all that can change about it.</summary>
internal record FileRolloutBody
{
    public Id<Group>? Group { get; init; }

    public IReadOnlyList<Id<Device>>? Devices { get; init; }

    /// <summary>Without one, devices load the file and wait.</summary>
    public DateTimeOffset? ActivateTime { get; init; }

    /// <summary>A group or a device that has been deleted is left out.</summary>
    public static FileRolloutBody Of(HostedFile file, DeviceIndex deviceIndex, GroupTree groups) =>
        new()
        {
            Group = groups.Find(file.Group?.Key)?.Id,
            Devices = [.. file.Devices.Select(key => deviceIndex.Find(key)?.Device.Id).OfType<Id<Device>>()],
            ActivateTime = file.ActivateTime,
        };

    public HostedFile ApplyTo(HostedFile file, DeviceIndex deviceIndex, GroupTree groups, Scope scope) =>
        file with
        {
            Group = Group is { } id ? new(groups.Named(id, "group", scope).Key, id) : null,
            Devices =
            [
                .. (Devices ?? [])
                    .Select((device, index) => deviceIndex.Named(device, $"devices[{index}]", scope).Key)
                    .Distinct(),
            ],
            ActivateTime = ActivateTime?.WholeSeconds(),
        };
}

internal sealed record HostedFileBody : FileRolloutBody
{
    public Id<HostedFile>? Id { get; init; }

    public required FileKind Type { get; init; }

    /// <summary>The manufacturer's IANA enterprise number.</summary>
    public required uint MfId { get; init; }

    public required string MfModel { get; init; }

    public required string MfVer { get; init; }

    public string? MfHwVer { get; init; }

    public HostedFile ToFile(DeviceIndex deviceIndex, GroupTree groups, Scope scope)
    {
        var key = Key.New();
        var file = new HostedFile(key, Id ?? Fleet.Id.From<HostedFile>(key), Type, MfId, MfModel, MfVer)
        {
            MfHwVer = MfHwVer,
        };
        return ApplyTo(file, deviceIndex, groups, scope);
    }
}

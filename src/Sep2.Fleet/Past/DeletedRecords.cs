namespace Sep2.Fleet;

/// <summary>A device as it was when it was deleted, with the ratings that it had reported.</summary>
[StoredAs("deletedDevice")]
internal sealed record DeletedDevice(Device Device, DateTimeOffset End) : PastRecord(End)
{
    public const string Folder = "past/device/";

    public DeviceReport? Capability { get; init; }

    public DeviceReport? Settings { get; init; }

    /// <summary>Leaves out its PIN and the way to reach it, which the past does not need.</summary>
    public static DeletedDevice Of(Device device, DeviceEntry? entry, DateTimeOffset now)
    {
        DeviceReport? Bare(ReportTopic topic) =>
            entry?.Report(topic) is { } report ? report with { Original = [] } : null;

        return new(device with { Pin = null, Link = DeviceSetup.Of(device).Link }, now)
        {
            Capability = Bare(ReportTopic.Capability),
            Settings = Bare(ReportTopic.Settings),
        };
    }

    public static string NameOf(Id<Device> id) => $"device/{id}";

    public static string NameOf(Key device) => $"device-key/{device}";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Device.Key}";

    internal override IEnumerable<PastName> Names() =>
        [
            new(NameOf(Device.Id), Device.Changed.Sequence, Path()),
            new(NameOf(Device.Key), Device.Changed.Sequence, Path()),
        ];
}

/// <summary>A group as it was when it was deleted.</summary>
[StoredAs("deletedGroup")]
internal sealed record DeletedGroup(Group Group, DateTimeOffset End) : PastRecord(End)
{
    public const string Folder = "past/group/";

    public static string NameOf(Id<Group> id) => $"group/{id}";

    public static string NameOf(Key group) => $"group-key/{group}";

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Group.Key}";

    internal override IEnumerable<PastName> Names() =>
        [new(NameOf(Group.Id), Group.Changed.Sequence, Path()), new(NameOf(Group.Key), Group.Changed.Sequence, Path())];
}

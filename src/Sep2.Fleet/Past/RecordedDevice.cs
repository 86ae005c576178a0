namespace Sep2.Fleet;

/// <summary>The records that a device's past is read from, as they were at one moment. It may have been deleted.</summary>
internal sealed record RecordedDevice(Device Device, DeviceReport? Capability, DeviceReport? Settings, Stamp? Deleted)
{
    /// <summary>By id. Of two that have had the same one, the older comes first.</summary>
    public static IComparer<RecordedDevice> InOrder { get; } = Comparer<RecordedDevice>.Create(Compare);

    public static RecordedDevice Of(DeviceEntry entry) =>
        new(entry.Device, entry.Report(ReportTopic.Capability), entry.Report(ReportTopic.Settings), Deleted: null);

    public static RecordedDevice Of(DeletedDevice deleted) =>
        new(deleted.Device, deleted.Capability, deleted.Settings, deleted.Changed);

    /// <summary>Whether some of its former values may be in the archive.</summary>
    public bool IsPartlyArchived =>
        Device.FormerGroups.IsFull()
        || Device.FormerDefaults.IsFull()
        || Device.FormerLimits.IsFull()
        || Device.FormerSetups.IsFull()
        || Capability?.FormerAbilities?.IsFull() == true
        || Settings?.FormerAbilities?.IsFull() == true;

    /// <summary>The same records, with every former value that held in the window.</summary>
    public async ValueTask<RecordedDevice> CompleteAsync(IFleetStore store, Interval window)
    {
        if (!IsPartlyArchived)
        {
            return this;
        }

        var key = Device.Key;
        var device = Device with
        {
            FormerGroups = await PastProperty.Groups.CompleteAsync(store, key, Device.FormerGroups, window),
            FormerDefaults = await PastProperty.Default.CompleteAsync(store, key, Device.FormerDefaults, window),
            FormerLimits = await PastProperty.Limits.CompleteAsync(store, key, Device.FormerLimits, window),
            FormerSetups = await PastProperty.Setup.CompleteAsync(store, key, Device.FormerSetups, window),
        };

        return new(
            device,
            await CompleteAsync(store, Capability, window),
            await CompleteAsync(store, Settings, window),
            Deleted
        );
    }

    private static async ValueTask<DeviceReport?> CompleteAsync(
        IFleetStore store,
        DeviceReport? report,
        Interval window
    ) =>
        report?.FormerAbilities is { } kept && kept.IsFull()
            ? report with
            {
                FormerAbilities = await PastProperty.Of(report).CompleteAsync(store, report.Device, kept, window),
            }
            : report;

    private static int Compare(RecordedDevice one, RecordedDevice other)
    {
        var byId = string.CompareOrdinal(one.Device.Id.ToString(), other.Device.Id.ToString());
        return byId != 0 ? byId : one.Device.Created.Sequence.CompareTo(other.Device.Created.Sequence);
    }
}

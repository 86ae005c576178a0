namespace Sep2.Fleet;

public sealed class DeliveryQueries(FleetState fleet, IFleetStore store, ModeSupport support)
{
    /// <summary>The devices that the control reaches or has reached, in order of id.</summary>
    public IEnumerable<DeviceEntry> ReachedBy(Control control, string? afterDevice)
    {
        var candidates = control.Device is { } only
            ? new[] { fleet.Devices.Find(only.Key) }
                .OfType<DeviceEntry>()
                .Where(entry => string.CompareOrdinal(entry.Device.Id.ToString(), afterDevice) > 0)
            : fleet.Devices.After(afterDevice).Where(entry => entry.Device.Created.Time < control.LatestEnd());
        return candidates.Where(entry => fleet.ProgramsOf(entry).WasReachedBy(control, entry.Key));
    }

    /// <summary>A device that has said nothing is pending, or unsupported. Both are derived here and never stored.</summary>
    public async Task<Delivery> OfAsync(Control control, DeviceEntry entry)
    {
        var report = Deciding(
            (await store.ReadArchiveAsync(new(DeliveryReport.FolderOf(control.Key, entry.Key)))).Cast<DeliveryReport>()
        );
        var gap = support.GapOf(entry, control.Modes);

        // Capability bitmaps are often incomplete, so a device's own word on the control counts for more.
        var unsupported = gap is not null && (gap.NeverSent || report is null or { State: DeliveryState.Delivered });
        return new(
            entry.Device.Id,
            unsupported ? DeliveryState.Unsupported : report?.State ?? DeliveryState.Pending,
            report?.Time ?? control.Created.Time
        )
        {
            Code = report?.Code,
            Reason = gap?.Reason ?? report?.Reason,
        };
    }

    // Clients acknowledge receipt again after a restart; that must not undo "started".
    internal static DeliveryReport? Deciding(IEnumerable<DeliveryReport> reports) =>
        reports.MaxBy(report => (report.State != DeliveryState.Delivered, report.Time, report.State));
}

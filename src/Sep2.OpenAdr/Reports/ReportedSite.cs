namespace Sep2.OpenAdr;

/// <summary>One resource of a report: the devices behind a connection point, or a device that has none.</summary>
internal sealed record ReportedSite(string Name, List<DeviceEntry> Devices)
{
    public static List<ReportedSite> Of(IEnumerable<DeviceEntry> devices) =>
        [
            .. devices
                .OrderBy(device => $"{device.Device.Id}", StringComparer.Ordinal)
                .GroupBy(device => device.HeldConnectionPoint?.ToString() ?? $"{device.Device.Id}")
                .Select(site => new ReportedSite(site.Key, [.. site])),
        ];
}

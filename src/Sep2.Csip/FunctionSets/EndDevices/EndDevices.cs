using Sep2.Pki;

namespace Sep2.Csip;

internal sealed class EndDevices(DeviceIndex deviceIndex, SiteIndex siteIndex, RateIndex rateIndex, CsipOptions options)
    : IItems<Caller, DeviceEntry>
{
    /// <summary>The condition for most resources below an EndDevice.</summary>
    public static bool IsEnabled(Place at) => at.Device!.Device.Enabled;

    /// <summary>The condition for the resources that an aggregator's own EndDevice does not have.</summary>
    public static bool IsEnabledDer(Place at) => at.Device!.Device is { Enabled: true, Role: DeviceRole.Device };

    /// <summary>A site loses its LFDI when it is vacated, which may happen during a request.</summary>
    public static Lfdi LfdiOf(Device device) => Lfdi.Parse(device.Lfdi?.Text ?? throw Refused.NotFound());

    public ValueTask<Slice<DeviceEntry>> ListAsync(Place<Caller> list, Page page)
    {
        // Before 2018 the list is not ordered by time.
        var slice = page.Of(
            Visible(list),
            list.Call.Edition.IsBefore2018() ? null : device => device.Changed.Time.ToUnixTimeSeconds()
        );
        return new(
            new Slice<DeviceEntry>(
                slice.All,
                [.. slice.Items.Select(device => deviceIndex.Find(device.Key)).OfType<DeviceEntry>()]
            )
        );
    }

    public ValueTask<DeviceEntry?> FindAsync(Place<Caller> list, ReadOnlyMemory<char> name)
    {
        if (
            !Key.TryParse(name.Span, out var key)
            || (deviceIndex.Find(key) ?? siteIndex.FindByAlias(key)) is not { Device.Vacancy: null } entry
        )
        {
            return default;
        }

        if (IsShutOut(list))
        {
            throw Refused.Forbidden("The device is disabled.");
        }

        return list.Subject.Owns(entry.Device)
            ? new(entry)
            : throw Refused.Forbidden("This EndDevice is another client's.");
    }

    public string NameOf(DeviceEntry item) => item.Key.ToString();

    public DeviceEntry DeviceOf(DeviceEntry item) => item;

    public ValueTask<Resource> ShowAsync(Place<DeviceEntry> at)
    {
        var device = at.Subject.Device;
        var lfdi = LfdiOf(device);
        return new(
            new EndDevice
            {
                LFDI = lfdi.ToBytes(),
                SFDI = lfdi.Sfdi.Value,
                DeviceCategory = device.Category is { } category ? Convert.FromHexString(category) : null,
                ChangedTime = device.Changed.Time.ToUnixTimeSeconds(),
                Enabled = device.Enabled,
                Distribution =
                    at.Call.Edition == Edition.Sep2023 ? (byte?)Aggregations.Of(at.Subject).DistributionNow() : null,
                PostRate = rateIndex.Of(at.Subject).PostSeconds() ?? Rates.DefaultSeconds,
            }
        );
    }

    public Registration ShowRegistration(Place<DeviceEntry> at) =>
        new()
        {
            DateTimeRegistered = at.Subject.Device.Created.Time.ToUnixTimeSeconds(),
            PIN = at.Subject.Device.Pin ?? options.Pin.Value,
        };

    /// <summary>A changed child is no change to its EndDevice.</summary>
    public string VersionOf(Place<DeviceEntry> at) =>
        $"{at.Subject.Device.Changed.Sequence}/{rateIndex.Of(at.Subject).PostSeconds()}";

    /// <summary>A changed device moves to the top, so only those of the latest second need a look.</summary>
    public string VersionOfList(Place<Caller> at)
    {
        var devices = Visible(at);
        var latest = devices.TakeWhile(device =>
            device.Changed.Time.WholeSeconds() == devices[0].Changed.Time.WholeSeconds()
        );
        return $"{devices.Count}/{latest.Max(device => (long?)device.Changed.Sequence)}";
    }

    private IReadOnlyList<Device> Visible(Place<Caller> list)
    {
        if (list.Subject.IsAggregator)
        {
            return deviceIndex.ManagedBy(list.Subject.Entry!.Key);
        }

        return list.Subject.Entry is { } own && !IsShutOut(list) ? [own.Device] : [];
    }

    /// <summary>Only strict CSIP-AUS hides its own EndDevice from a disabled client. Elsewhere that EndDevice says that it is disabled.</summary>
    private bool IsShutOut(Place<Caller> list) =>
        list.Subject.Entry is { Device.Enabled: false } && options.IsStrict(list.Call.Edition);
}

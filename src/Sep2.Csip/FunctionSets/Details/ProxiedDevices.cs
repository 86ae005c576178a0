namespace Sep2.Csip;

/// <summary>
/// The devices that an aggregator manages, as ProxiedDevices below its own EndDevice. Each is another view of an
/// EndDevice, and its links lead to that one's resources.
/// </summary>
internal sealed class ProxiedDevices(
    DeviceIndex deviceIndex,
    InBandRegistration registration,
    CsipOptions options,
    PollRates rates
) : IItems<DeviceEntry, DeviceEntry>
{
    // All that an EndDevice has too, apart from what the tree fills in.
    private static readonly (ResourceProperty Proxied, ResourceProperty Own)[] SharedProperties =
    [
        .. typeof(ProxiedDevice)
            .GetProperties()
            .Where(property =>
                property.CanWrite
                && property.Name != nameof(Resource.Href)
                && !property.Name.EndsWith("Xml", StringComparison.Ordinal)
            )
            .Select(property =>
                (new ResourceProperty(property), ResourceProperty.Of(typeof(EndDevice), property.Name))
            ),
    ];

    private Node<DeviceEntry>? _endDevice;

    public void Declare(Node<Caller> root, Node<DeviceEntry> device)
    {
        _endDevice = device;
        var (list, proxied) = device.List("pd", typeof(ProxiedDevice), this);
        list.Polled(rates.Of(PolledResource.EndDeviceList))
            .When(at => DetailFunctionSet.Is2023(at) && at.Subject.Device.Role == DeviceRole.Aggregator)
            .LinkedWhen(_ => options.OptionalResources)
            .Takes<ProxiedDevice>(Methods.Post, (at, posted, body) => RegisterAsync(root, at, posted, body));
        proxied.Deleted(registration.DeleteAsync);
    }

    public ValueTask<Slice<DeviceEntry>> ListAsync(Place<DeviceEntry> list, Page page)
    {
        // The aggregator itself is among them.
        var managed = deviceIndex.ManagedBy(list.Subject.Key);
        var shown = managed
            .Where(device => device.Key != list.Subject.Key && !(device.Changed.Time.ToUnixTimeSeconds() <= page.After))
            .Skip(page.Start)
            .Take(page.Limit);
        return new(
            new Slice<DeviceEntry>(
                managed.Count - 1,
                [.. shown.Select(device => deviceIndex.Find(device.Key)).OfType<DeviceEntry>()]
            )
        );
    }

    public ValueTask<DeviceEntry?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(
            Key.TryParse(name.Span, out var key)
            && deviceIndex.Find(key) is { } entry
            && entry.Device.Aggregator == list.Subject.Key
                ? entry
                : null
        );

    public string NameOf(DeviceEntry item) => item.Key.ToString();

    public async ValueTask<Resource> ShowAsync(Place<DeviceEntry> at)
    {
        var home = new Place<DeviceEntry>(_endDevice!, at.Call, Hrefs.EndDevice(at.Subject.Key), at.Subject)
        {
            Device = at.Subject,
        };
        var endDevice = (await home.BuildAsync(Page.None))!;
        var proxied = new ProxiedDevice();
        foreach (var (property, own) in SharedProperties)
        {
            property.Set(proxied, own.Get(endDevice));
        }

        return proxied;
    }

    private async Task<Outcome> RegisterAsync(Node<Caller> root, Place<DeviceEntry> at, ProxiedDevice posted, Body body)
    {
        var endDevice = new EndDevice();
        foreach (var (property, own) in SharedProperties)
        {
            own.Set(endDevice, property.Get(posted));
        }

        var created = await registration.RegisterAsync(new(root, at.Call, Hrefs.Root, at.Call.Caller), endDevice, body);
        return Outcome.Created(at.Href + created.Location![Hrefs.EndDevices.Length..]);
    }
}

namespace Sep2.Csip;

/// <summary>A client's meters, which it sees both as mirrors and as usage points.</summary>
internal abstract class MeterItems(DeviceIndex deviceIndex) : IItems<Caller, Meter>
{
    protected DeviceIndex Devices => deviceIndex;

    public ValueTask<Slice<Meter>> ListAsync(Place<Caller> list, Page page) =>
        new(
            page.Of(
                list.Subject switch
                {
                    { IsAggregator: true, Entry: { } aggregator } => deviceIndex.MetersManagedBy(aggregator.Key),
                    { Active: { } own } => [.. own.Parts<Meter>().Order(Meter.ByNameDescending)],
                    _ => [],
                }
            )
        );

    public ValueTask<Meter?> FindAsync(Place<Caller> list, ReadOnlyMemory<char> name)
    {
        if (
            !Key.TryParse(name.Span, out var key)
            || deviceIndex.FindMeter(key) is not { } meter
            || DeviceOf(meter)?.Device is not { } device
        )
        {
            return default;
        }

        if (!list.Subject.Owns(device))
        {
            throw Refused.Forbidden("This is another client's meter.");
        }

        return device.Enabled ? new(meter) : throw Refused.Forbidden("The device is disabled.");
    }

    public string NameOf(Meter item) => item.Key.ToString();

    public DeviceEntry? DeviceOf(Meter item) => deviceIndex.Find(item.Device);

    public abstract ValueTask<Resource> ShowAsync(Place<Meter> at);
}

namespace Sep2.Fleet;

/// <summary>Works out the results of a control from the timelines, the readings and the deliveries.</summary>
public sealed class ControlResults(Judges judges, DeliveryQueries deliveries, IFleetStore store, TimeProvider clock)
{
    private const int DevicesAtOnce = 1000;

    /// <summary>For each device that the control has reached.</summary>
    internal async IAsyncEnumerable<JudgedDelivery> OfAllAsync(
        Control control,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel
    )
    {
        var fleet = judges.FleetFor(control);
        var said = control.Device is { } only
            ? new() { [only.Key] = await store.RecordOfAsync(control, only.Key) }
            : await store.RecordsOfAsync(control);
        await foreach (var devices in fleet.ReachedByAsync(control).Chunk(DevicesAtOnce).WithCancellation(cancel))
        {
            var found = await judges.OfAsync(fleet, control, devices, cancel);
            foreach (var device in devices)
            {
                var judged = new JudgedDelivery(new(device.Key, device.Id), found[device.Key]);
                await TakeDeliveryAsync(judged, fleet, control, device, said.GetValueOrDefault(device.Key));
                yield return judged;
            }
        }
    }

    /// <summary>For those of the devices that the control has reached.</summary>
    internal async Task<List<JudgedDelivery>> OfSomeAsync(
        Control control,
        IEnumerable<Key> keys,
        CancellationToken cancel
    )
    {
        var fleet = judges.FleetFor(control);
        var results = new List<JudgedDelivery>();
        await foreach (
            var devices in ReachedAmongAsync(fleet, control, keys).Chunk(DevicesAtOnce).WithCancellation(cancel)
        )
        {
            var found = await judges.OfAsync(fleet, control, devices, cancel);
            foreach (var device in devices)
            {
                results.Add(new(new(device.Key, device.Id), found[device.Key]));
                await TakeDeliveryAsync(
                    results[^1],
                    fleet,
                    control,
                    device,
                    await store.RecordOfAsync(control, device.Key)
                );
            }
        }

        return results;
    }

    /// <summary>All results as they stand, in the order of a list.</summary>
    internal async Task<List<DeviceResult>> ListAsync(Control control, CancellationToken cancel)
    {
        var now = clock.GetUtcNow();
        var results = await OfAllAsync(control, cancel).Select(judged => judged.ResultAt(now)).ToListAsync(cancel);
        return [.. results.OrderBy(result => result.Position, StringComparer.Ordinal)];
    }

    internal async ValueTask TakeDeliveryAsync(
        JudgedDelivery judged,
        PastFleet fleet,
        Control control,
        PastDevice device,
        DeliveryRecord said
    )
    {
        judged.Delivery = (await deliveries.OfAsync(fleet, control, device, said)).State;
        judged.Said = said;
    }

    private static async IAsyncEnumerable<PastDevice> ReachedAmongAsync(
        PastFleet fleet,
        Control control,
        IEnumerable<Key> keys
    )
    {
        foreach (var key in keys)
        {
            if (await fleet.FindAsync(key) is { } device && device.WasReachedBy(control))
            {
                yield return device;
            }
        }
    }
}

/// <summary>One device under one control: its delivery, and the judge of its readings.</summary>
internal sealed class JudgedDelivery(Reference<Device> device, Judge judge)
{
    public Reference<Device> Device => device;

    public Judge Judge => judge;

    public DeliveryState Delivery { get; set; }

    public DeliveryRecord Said { get; set; }

    /// <summary>False where the delivery's state is derived from the timeline, because the device has said nothing.</summary>
    public bool HasReported => Said.Deciding is not null;

    public DeviceResult ResultAt(DateTimeOffset now) => new(device, Delivery, judge.FindingAt(now));
}

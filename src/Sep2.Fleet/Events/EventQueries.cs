namespace Sep2.Fleet;

/// <summary>What one device did with a load control or a text message.</summary>
public sealed record AddressedDelivery(Id<Device> Device, DeliveryState State, DateTimeOffset Time)
{
    /// <summary>The status of the Response that gives the state.</summary>
    public int? Code { get; init; }

    public string? Reason { get; init; }

    /// <summary>For a load control: what the device last said that it applies.</summary>
    public LoadActions? Applied { get; init; }

    /// <summary>For a load control: how long the customer has overridden it.</summary>
    public int? OverriddenSeconds { get; init; }

    /// <summary>For a text message: when the customer acknowledged it.</summary>
    public DateTimeOffset? Acknowledged { get; init; }
}

/// <summary>Load controls and text messages, in memory or only on disk, and what became of them.</summary>
public sealed class EventQueries(PastFleets past, EventDeliveries deliveries, IFleetStore store)
{
    public async Task<T> FindAsync<T>(EventIndex<T> index, string id)
        where T : AddressedEvent =>
        index.Find(id)
        ?? await PastEvent.FindAsync<T>(store, index.Kind, id)
        ?? throw FleetException.NotFound(index.Noun, id[..Math.Min(id.Length, Id.MaxLength)]);

    /// <summary>The deliveries to the devices that it was meant for and whose id sorts after this one, in that order.</summary>
    public async IAsyncEnumerable<AddressedDelivery> DeliveriesAsync(AddressedEvent sent, string? afterDevice)
    {
        var control = sent.AsControl();
        await foreach (var device in past.During(control).ReachedByAsync(control, afterDevice))
        {
            var reports = await deliveries.ReportsAsync(sent.Identity(), device.Key);
            if (reports.Count == 0 && WhyNot(sent, device.AtEndOf(control).Device) is { } reason)
            {
                yield return new(device.Id, DeliveryState.Unsupported, sent.Created.Time) { Reason = reason };
                continue;
            }

            var delivery = EventDeliveries.SumUp(reports, device.Id, sent.Created.Time);
            yield return new(device.Id, delivery.State, delivery.Time)
            {
                Code = delivery.Code,
                Reason = delivery.Reason,
                Applied = reports.FindLast(report => report.Applied is not null)?.Applied,
                OverriddenSeconds = reports.Max(report => report.OverriddenSeconds),
                Acknowledged = reports.Find(report => report.Code == EventReport.AcknowledgedCode)?.Time,
            };
        }
    }

    private static string? WhyNot(AddressedEvent sent, Device device)
    {
        if (device.Link.Protocol != LinkProtocol.Sep2)
        {
            return "Only 2030.5 carries it.";
        }

        return
            sent is LoadControl control
            && DeviceCategories.Of(device) is [_, ..] own
            && !own.Intersect(control.Categories).Any()
            ? "The device has registered in none of its categories."
            : null;
    }
}

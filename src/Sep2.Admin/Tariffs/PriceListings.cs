namespace Sep2.Admin;

internal sealed record PriceFilter : Window
{
    public Id<PriceComponent>? Component { get; init; }

    public PriceKind? Kind { get; init; }

    /// <summary>Adds this device's delivery to each price. A site's own tariff has that anyway.</summary>
    public Id<Device>? Device { get; init; }
}

/// <summary>A tariff's prices and their deliveries, as the API and the console list them.</summary>
internal sealed class PriceListings(
    PriceQueries queries,
    EventDeliveries deliveries,
    DeviceIndex deviceIndex,
    GroupMembers members,
    TimeProvider clock
)
{
    /// <summary>The positions of the components that a request names, or of all if it names none.</summary>
    public static List<int> PositionsOf(Tariff tariff, Id<PriceComponent>? name, PriceKind? kind)
    {
        var positions = Enumerable.Range(0, tariff.Components.Length).ToList();
        if (
            name is not null
            && positions.RemoveAll(position => tariff.Components[position].Name != name) == tariff.Components.Length
        )
        {
            throw FleetException.Invalid("component", $"Tariff '{tariff.Id}' has no component '{name}'.");
        }

        return positions.FindAll(position => kind is null || tariff.Components[position].Kind == kind);
    }

    /// <summary>In order of start, and then of component.</summary>
    public async Task<Listing<PriceView>> PricesAsync(Tariff tariff, PriceFilter filter)
    {
        var now = clock.GetUtcNow();

        // A window that ends in the past would be empty if it began now.
        var window = filter.Or(new(filter.To <= now ? DateTimeOffset.UnixEpoch : now, DateTimeOffset.MaxValue));
        var last = filter.Time();
        var found = new List<ListedPrice>();
        foreach (var position in PositionsOf(tariff, filter.Component, filter.Kind))
        {
            // The price that runs at the cursor was on the page before, and so one more is needed.
            found.AddRange(
                await queries.WithinAsync(tariff, position, window.From(last ?? window.Start), filter.Size() + 2)
            );
        }

        var rest = found.Where(price => last is null || OrderOf(price) > last.Value.UtcTicks).OrderBy(OrderOf);
        var page = filter.Take(rest, price => OrderOf(price), price => price);
        var device = (filter.Device ?? tariff.Device?.Id) is { } id
            ? deviceIndex.Named(id, "device", Scope.Whole)
            : null;
        var views = new List<PriceView>();
        foreach (var price in page.Items)
        {
            views.Add(
                PriceView.Of(price) with
                {
                    Delivery = device is null ? null : await DeliveryAsync(tariff, price, device),
                }
            );
        }

        return new(views, page.Next);
    }

    /// <summary>An interval without a price only takes older ones back, and the API does not show it.</summary>
    public async Task<ListedPrice> ByIdAsync(Tariff tariff, string id) =>
        Key.TryParse(id, out var key) && await queries.FindAsync(tariff, key) is { Interval.Price: not null } price
            ? price
            : throw Routes.NotFound<Price>(id);

    /// <summary>For the devices that have the tariff now, in order of id.</summary>
    public async Task<Listing<Delivery>> DeliveriesAsync(Tariff tariff, ListedPrice price, Paging paging)
    {
        var devices = tariff.Group is { } group
            ? members.Of(group.Key).Where(entry => entry.Device.Role != DeviceRole.Aggregator)
            : new[] { deviceIndex.Find(tariff.Owner()) }.OfType<DeviceEntry>();
        var page = paging.ById(devices, entry => entry.Device.Id, entry => entry);
        var found = new List<Delivery>();
        foreach (var device in page.Items)
        {
            found.Add(await DeliveryAsync(tariff, price, device));
        }

        return new(found, page.Next);
    }

    /// <summary>The start in ticks. Prices start on whole seconds, which leaves room for the component's position.</summary>
    private static long OrderOf(ListedPrice price) =>
        DateTimeOffset.FromUnixTimeSeconds(price.Interval.AppliesFrom).UtcTicks + price.Position;

    private async Task<Delivery> DeliveryAsync(Tariff tariff, ListedPrice price, DeviceEntry entry)
    {
        var published = DateTimeOffset.FromUnixTimeSeconds(price.Interval.Issue.Time);
        return entry.Device.Link.Protocol == LinkProtocol.Sep2
            ? await deliveries.OfAsync(tariff.IdentityOf(price.Key), entry.Key, entry.Device.Id, published)
            : new(entry.Device.Id, DeliveryState.Unsupported, published)
            {
                Reason = "Only IEEE 2030.5 carries prices.",
            };
    }
}

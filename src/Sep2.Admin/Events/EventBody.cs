using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>What load controls and text messages have in common.</summary>
internal abstract record EventBody
{
    [JsonPropertyOrder(-1)]
    public Id<AddressedEvent>? Id { get; init; }

    /// <summary>The only device that gets it.</summary>
    [JsonPropertyOrder(-1)]
    public Id<Device>? Device { get; init; }

    /// <summary>The default is now.</summary>
    [JsonPropertyOrder(-1)]
    public DateTimeOffset? Start { get; init; }

    [JsonPropertyOrder(-1)]
    public required long DurationSeconds { get; init; }

    protected EventRequest ToEventRequest(JsonNode? json) =>
        new(Id, Start, TimeSpan.FromSeconds(Math.Clamp(DurationSeconds, 0, uint.MaxValue)))
        {
            Device = Device,
            Request = Bodies.Digest(json),
        };
}

internal record AddressedEventQuery : Paging
{
    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public ControlStatus? Status { get; init; }

    /// <summary>The events in memory that match, oldest first, from the cursor on.</summary>
    public IEnumerable<T> Of<T>(EventIndex<T> index, DateTimeOffset now)
        where T : AddressedEvent =>
        index
            .After(LastKey() is { } key ? index.Find(key) ?? throw Foreign() : null)
            .Where(found =>
                (Group is null || found.Group?.Id == Group)
                && (Device is null || found.Device?.Id == Device)
                && (Status is null || found.StatusAt(now) == Status)
            );
}

internal static class EventDeliveryPages
{
    public static async Task<Listing<AddressedDelivery>> DeliveriesAsync<T>(
        this EventQueries queries,
        EventIndex<T> index,
        string id,
        Paging paging
    )
        where T : AddressedEvent => await queries.PageAsync(await queries.FindAsync(index, id), paging);

    public static async Task<Listing<AddressedDelivery>> PageAsync(
        this EventQueries queries,
        AddressedEvent sent,
        Paging paging
    )
    {
        var size = paging.Size();
        var items = new List<AddressedDelivery>();
        await foreach (var delivery in queries.DeliveriesAsync(sent, paging.Position()))
        {
            // The cursor is an id, so a page never ends between two devices that have had the same one.
            if (items.Count >= size && delivery.Device != items[^1].Device)
            {
                return new(items, Paging.CursorOf(items[^1].Device.ToString()));
            }

            items.Add(delivery);
        }

        return new(items, null);
    }
}

using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <param name="Time">When the device said it.</param>
/// <param name="SheddableW">A magnitude.</param>
internal sealed record ShedView(
    Id<Device> Device,
    bool Online,
    DateTimeOffset Time,
    double? SheddableW,
    double? SheddablePct,
    uint? DurationSeconds
);

/// <param name="SheddableW">The sum over the devices that are online and have given a power. Absent if none has.</param>
/// <param name="DeviceCount">How many devices that sum is of.</param>
internal sealed record ShedListing(
    double? SheddableW,
    int DeviceCount,
    IReadOnlyList<ShedView> Items,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next
)
{
    public static ShedListing Of(LoadProgram program, Paging paging, ShedQueries queries, Presence presence)
    {
        var all = queries
            .Of(program)
            .Select(found => new ShedView(
                found.Entry.Device.Id,
                presence.IsOnline(found.Entry),
                found.Availability.Changed.Time,
                found.Availability.SheddableW,
                found.Availability.SheddablePct,
                found.Availability.DurationSeconds
            ))
            .ToList();
        var counted = all.FindAll(view => view is { Online: true, SheddableW: not null });
        var page = paging.ById(all, view => view.Device, view => view);
        return new(
            counted.Count == 0 ? null : counted.Sum(view => view.SheddableW),
            counted.Count,
            page.Items,
            page.Next
        );
    }
}

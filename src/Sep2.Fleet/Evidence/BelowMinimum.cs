namespace Sep2.Fleet;

/// <summary>The devices that a set-point or share keeps under their lawful minimum.</summary>
/// <param name="Devices">The first <see cref="MaxListed"/>, in order of id.</param>
public sealed record BelowMinimum(int DeviceCount, IReadOnlyList<Id<Device>> Devices)
{
    public const int MaxListed = 1000;

    public string Note { get; } =
        "These devices are to draw less than their lawful minimum. That is accepted for a set-point, since their owners may have agreed.";

    /// <returns>Null if there is no such device.</returns>
    public static BelowMinimum? Of(IEnumerable<Allotment> allotments) =>
        Of(allotments.SelectMany(allotment => allotment.BelowMinimum));

    /// <returns>Null if there is no such device.</returns>
    public static BelowMinimum? Of(IEnumerable<Id<Device>> devices)
    {
        var all = devices.ToHashSet();
        return all.Count == 0
            ? null
            : new(all.Count, [.. all.OrderBy(id => id.ToString(), StringComparer.Ordinal).Take(MaxListed)]);
    }
}

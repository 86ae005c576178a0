namespace Sep2.Fleet;

/// <summary>What <see cref="SharePlanner"/> needs to know about one group.</summary>
/// <param name="Targets">In order of time. They do not overlap, and none starts before now.</param>
/// <param name="Absent">The members that the running interval must do without.</param>
/// <param name="Now">In whole seconds.</param>
internal sealed record ShareRequest(
    Group Group,
    IReadOnlyList<DeviceEntry> Members,
    IReadOnlyList<Target> Targets,
    IReadOnlyDictionary<Key, Absence> Absent,
    DateTimeOffset Now
)
{
    /// <summary>All orders that apply to a member, without the shares that are being planned.</summary>
    public required Func<DeviceEntry, IEnumerable<Order>> OrdersOf { get; init; }

    /// <summary>The watts that an absent member may still be running at.</summary>
    public required Func<DeviceEntry, Absence, decimal> HeldW { get; init; }

    /// <summary>The watts of the share that is stored for a member at a time from now on, or null if it has none.</summary>
    /// <remarks>The planner may ask this for each member and interval, so it must be cheap.</remarks>
    public required Func<DeviceEntry, DateTimeOffset, decimal?> StoredW { get; init; }
}

namespace Sep2.Fleet;

/// <summary>The members that may store energy, but whose charge a plan does not know.</summary>
/// <param name="Devices">The first <see cref="BelowMinimum.MaxListed"/>, in order of id.</param>
public sealed record WithoutCharge(int DeviceCount, IReadOnlyList<Id<Device>> Devices)
{
    public string Note { get; } =
        "These devices have no maxWh or no recent state of charge. They are planned by their power alone, as if they never ran empty or full.";

    /// <param name="allotments">Of one plan.</param>
    /// <returns>Null if there is no such device.</returns>
    public static WithoutCharge? Of(IEnumerable<Allotment> allotments) =>
        allotments.FirstOrDefault()?.WithoutCharge is [_, ..] devices
            ? new(devices.Count, [.. devices.Take(BelowMinimum.MaxListed)])
            : null;
}

namespace Sep2.Fleet;

/// <summary>One thing that has happened. It has either a reading or a record.</summary>
/// <param name="Cursor">The place just after it, which also names it.</param>
/// <param name="Time">When it arrived, by the clock of the node that took it.</param>
/// <param name="Device">The id that its device had then. Null if it concerns no single device.</param>
public sealed record ActivityItem(ActivityCursor Cursor, DateTimeOffset Time, Id<Device>? Device)
{
    public DeviceReading? Reading { get; init; }

    /// <summary>What <see cref="StoredRecord.AsActivity"/> gave.</summary>
    public StoredRecord? Record { get; init; }
}

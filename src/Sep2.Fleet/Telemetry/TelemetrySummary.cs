namespace Sep2.Fleet;

/// <summary>The part of a batch of telemetry that every node needs for totals, dispatch and presence.</summary>
/// <param name="Node">The node that stored the batch.</param>
/// <param name="Time">When the batch arrived.</param>
/// <param name="Readings">Those that <see cref="Includes"/> admits, in the order of their arrival.</param>
/// <param name="Posted">The devices that have new readings of any series, or a new current document.</param>
public sealed record TelemetrySummary(
    Key Node,
    DateTimeOffset Time,
    IReadOnlyList<DeviceReading> Readings,
    IReadOnlyList<Key> Posted,
    IReadOnlyList<DeviceSeen> Seen
)
{
    /// <summary>Whether a group's totals can draw on the series.</summary>
    public static bool Includes(Series series) =>
        series.Quantity is Quantity.W or Quantity.Var or Quantity.Soc or Quantity.StoredWh
        && ReadingQueries.IsTotal(series);
}

/// <summary>When a device was last heard from. It is stored in a <see cref="TelemetrySummary"/> alone.</summary>
public readonly record struct DeviceSeen(Key Device, DateTimeOffset Time);

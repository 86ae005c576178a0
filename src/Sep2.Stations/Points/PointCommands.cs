namespace Sep2.Stations;

/// <summary>What a number that a master sends to a point orders.</summary>
internal static class PointCommands
{
    /// <summary>Why the point would refuse the number, or null. It changes nothing.</summary>
    public static OrderRefusal? RefusalOf(this StationPoint point, OrderPort port, double onWire) =>
        // A release is 0 or 1, like any switch.
        port.RefusalOf(point.Mode ?? Mode.Connect, ValueOf(point, onWire));

    /// <returns>Null once the order is on disk.</returns>
    public static async Task<OrderRefusal?> OrderAsync(
        this StationPoint point,
        OrderPort port,
        string master,
        double onWire
    ) =>
        point switch
        {
            // The 0 that ends a pulse releases nothing.
            { IsRelease: true } when onWire != 0 => await port.TryReleaseAsync(master),
            { Mode: { } mode } => await port.TrySetAsync(master, mode, ValueOf(point, onWire)),
            _ => null,
        };

    // Without the rounding, a scale such as 0.1 could put the end of a range just beyond it.
    private static double ValueOf(StationPoint point, double onWire) => Math.Round(onWire * point.Scale, 9) + 0.0;
}

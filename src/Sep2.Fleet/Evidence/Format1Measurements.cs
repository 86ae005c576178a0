namespace Sep2.Fleet;

/// <summary>
/// The power that was measured where no <see cref="Finding"/> can give it. Format 1 noted it, with the ramp, for each
/// control that left memory. It kept nothing of a deleted device, so such a device cannot be judged.
/// </summary>
public sealed class Format1Measurements(PastFleets past, ReadingQueries readings, IFleetStore store)
{
    /// <summary>What is noted for a control, by the device's key.</summary>
    internal ValueTask<Dictionary<Key, Measured>> NotedAsync(Control control) =>
        store
            .ReadAllAsync<PastMeasurement>(new(PastMeasurement.FolderOf(control.Key)))
            .ToDictionaryAsync(noted => noted.Device, noted => noted.Measured);

    /// <summary>What must be noted of controls that are about to leave memory, since raw readings expire.</summary>
    internal async IAsyncEnumerable<PastMeasurement> DueAsync(IEnumerable<Control> controls)
    {
        foreach (var control in controls)
        {
            if (
                control.Device is { Key: var device }
                && await past.During(control).FindAsync(device) is null
                && await MeasureAsync(device, control) is { } measured
            )
            {
                yield return new(control.Key, device, measured);
            }
        }
    }

    internal async Task<Measured?> MeasureAsync(Key device, Control control)
    {
        // These two limits apply at the connection to the grid.
        MeasuringPoint?[] points =
            control.Modes.Contains(Mode.ImpLimW) || control.Modes.Contains(Mode.ExpLimW)
                ? [MeasuringPoint.Site, null]
                : [null];
        foreach (var point in control.Effective().IsEmpty ? [] : points)
        {
            Measured? sum = null;
            await foreach (var found in readings.ReadAllAsync(device, new(Quantity.W, point), control.Effective()))
            {
                if (found.Reading.UsableValue is { } watts)
                {
                    sum = sum is null
                        ? new(found.Series.Point, 1, watts, watts, watts)
                        : new(
                            sum.Point,
                            sum.Readings + 1,
                            Math.Min(sum.MinW, watts),
                            sum.MeanW + ((watts - sum.MeanW) / (sum.Readings + 1)),
                            Math.Max(sum.MaxW, watts)
                        );
                }
            }

            if (sum is not null)
            {
                return sum;
            }
        }

        return null;
    }
}

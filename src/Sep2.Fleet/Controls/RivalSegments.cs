namespace Sep2.Fleet;

/// <summary>The segments that a <see cref="ControlPreview"/> holds against new controls.</summary>
internal static class RivalSegments
{
    /// <summary>
    /// All of the device's shares within the window, but only the extremes of its envelope. A control that neither the
    /// tightest nor the loosest segment meets is met by none, and a fleet has millions of segments.
    /// </summary>
    /// <param name="controls">The device's controls, with the new ones. The extremes are taken between their edges.</param>
    public static IEnumerable<Control> Of(FleetState fleet, DeviceEntry entry, List<Control> controls, Interval window)
    {
        var edges = controls
            .Select(control => control.Effective())
            .SelectMany(run => new[] { run.Start.ToUnixTimeSeconds(), run.End.ToUnixTimeSeconds() })
            .Distinct()
            .Order()
            .ToList();
        int EdgesUpTo(long second) => edges.BinarySearch(second) is var found && found >= 0 ? found + 1 : ~found;

        return entry.Series.SelectMany(series =>
            series.IsEnvelope()
                ? series
                    .SegmentsWithin(window)
                    .GroupBy(segment => (EdgesUpTo(segment.Start), EdgesUpTo(segment.EffectiveEnd - 1)))
                    .SelectMany(ExtremesOf)
                    .Distinct()
                    .Select(SegmentControls.Of(entry.Device, series, fleet.Schedules).From)
                : fleet.SegmentsOf(entry, series, controls.WindowBearingOn(window))
        );
    }

    private static IEnumerable<Segment> ExtremesOf(IEnumerable<Segment> segments)
    {
        for (var mode = 0; mode < SegmentValues.EnvelopeModes.Length; mode++)
        {
            var index = mode;
            var limiting = segments.Where(segment => segment.Values.AmountAt(index) is not null);
            if (limiting.Any())
            {
                yield return limiting.MinBy(segment => segment.Values.AmountAt(index));
                yield return limiting.MaxBy(segment => segment.Values.AmountAt(index));
            }
        }
    }
}

using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>Picks the segments that a <see cref="ControlPreview"/> holds against new controls.</summary>
/// <param name="made">The new controls.</param>
/// <param name="window">The time that they cover.</param>
internal sealed class RivalSegments(
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    IReadOnlyList<Control> made,
    Interval window
)
{
    // The indexes of the envelope's limits that the new controls can meet. An off-switch may be sent as any limit.
    private readonly int[] _limits =
    [
        .. SegmentValues
            .EnvelopeModes.Where(limit =>
                made.Any(control => control.Modes.Settings.Any(own => own.IsOff || own.Mode.Limits == limit.Limits))
            )
            .Select(SegmentValues.IndexOf),
    ];

    /// <summary>
    /// All of the device's shares within the window, but only the extremes of its envelope. A control that meets neither
    /// the tightest segment nor the loosest meets none, and a fleet has millions of segments.
    /// </summary>
    /// <param name="controls">The device's controls, with the new ones.</param>
    public List<Control> Of(DeviceEntry entry, List<Control> controls) =>
        [
            .. entry.Series.SelectMany(series =>
                series.IsEnvelope()
                    ? ExtremesOf(series, controls).Select(SegmentControls.Of(entry.Device, series, scheduleIndex).From)
                    : seriesIndex.SegmentsOf(entry, series, controls.WindowBearingOn(window))
            ),
        ];

    /// <summary>The extremes are taken for each stretch of time in which the same controls run.</summary>
    private IEnumerable<Segment> ExtremesOf(OrderSeries envelope, List<Control> controls)
    {
        var edges = controls
            .Select(control => control.Effective())
            .SelectMany(run => new[] { run.Start.ToUnixTimeSeconds(), run.End.ToUnixTimeSeconds() })
            .Distinct()
            .Order()
            .ToList();
        int EdgesUpTo(long second) => edges.BinarySearch(second) is var found && found >= 0 ? found + 1 : ~found;

        var segments = _limits.Length == 0 ? [] : envelope.SegmentsWithin(window).ToList();
        var extremes = new HashSet<int>();
        var stretches = Enumerable
            .Range(0, segments.Count)
            .GroupBy(index => (EdgesUpTo(segments[index].Start), EdgesUpTo(segments[index].EffectiveEnd - 1)));
        foreach (var stretch in stretches)
        {
            foreach (var limit in _limits)
            {
                long? WattsAt(int index) => CollectionsMarshal.AsSpan(segments)[index].Values.AmountAt(limit);

                // Both pass over the segments that lack the limit.
                extremes.Add(stretch.MinBy(WattsAt));
                extremes.Add(stretch.MaxBy(WattsAt));
            }
        }

        return extremes.Select(index => segments[index]);
    }
}

namespace Sep2.Links;

/// <summary>
/// A device's envelope and shares as one cycle sees them. The cycle's commands and its deliveries come from the same
/// revision, or a segment that arrived in between would pass for overridden.
/// </summary>
/// <param name="told">The plant is told of the envelope's segments that start before this.</param>
internal sealed class SeriesSnapshot(
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    DeviceEntry entry,
    IReadOnlyList<OrderSeries> all,
    DateTimeOffset told
)
{
    /// <summary>The segments within the window that the plant may be told of.</summary>
    public IEnumerable<Control> Within(Interval window) => Within(window, envelopeUntil: told);

    /// <summary>The next start and end of each series, and when more of the envelope comes within the horizon.</summary>
    public IEnumerable<DateTimeOffset> EdgesAfter(DateTimeOffset now, TimeSpan horizon)
    {
        foreach (var series in all)
        {
            var coming = series
                .StandingSegments()
                .Where(segment => !segment.IsGap)
                .Select(segment => segment.Interval)
                .Where(interval => interval.End > now);
            foreach (var next in coming.Take(1))
            {
                yield return next.Start > now ? next.Start : next.End;
            }

            foreach (var untold in coming.Where(interval => series.IsEnvelope() && interval.Start >= told).Take(1))
            {
                yield return (untold.Start - horizon).AddSeconds(1);
            }
        }
    }

    /// <summary>
    /// The segments whose deliveries may change. An envelope's segment counts only once it has begun, so that nothing
    /// is stored for one that is replaced before it applies.
    /// </summary>
    public IEnumerable<Control> Unsettled(DeliveryProgress progress, DateTimeOffset now)
    {
        var begunOrShared = Within(new(progress.Settled, DateTimeOffset.MaxValue), envelopeUntil: now.AddTicks(1));
        return progress.States.Count == 0 ? begunOrShared : begunOrShared.Concat(Reported(progress, now));
    }

    private IEnumerable<Control> Within(Interval window, DateTimeOffset envelopeUntil) =>
        all.SelectMany(series =>
            seriesIndex.SegmentsOf(entry, series, series.IsEnvelope() ? window.Until(envelopeUntil) : window)
        );

    /// <summary>The segments that are over or withdrawn, and whose end the device has yet to confirm.</summary>
    private IEnumerable<Control> Reported(DeliveryProgress progress, DateTimeOffset now)
    {
        foreach (var series in all)
        {
            var controls = SegmentControls.Of(entry.Device, series, scheduleIndex);
            var ended = series.StandingSegments().TakeWhile(segment => segment.Interval.End <= now);
            foreach (var segment in series.RecentSegments().Concat(ended).Concat(series.WithdrawnSegments()))
            {
                if (!segment.IsGap && progress.States.ContainsKey($"{controls.NameOf(segment).ToKey()}"))
                {
                    yield return controls.From(segment);
                }
            }
        }
    }
}

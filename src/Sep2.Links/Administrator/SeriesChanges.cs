namespace Sep2.Links;

/// <summary>The changes of a device's envelope and shares that it may have missed.</summary>
internal static class SeriesChanges
{
    /// <param name="since">When the device was last in contact, if ever.</param>
    /// <param name="isDriven">Whether it must be told when a segment starts and ends. A 2030.5 client runs its events by itself.</param>
    public static IEnumerable<Stamp> Of(
        OrderSeries series,
        DateTimeOffset? since,
        DateTimeOffset now,
        TimeSpan horizon,
        bool isDriven
    )
    {
        // A revision beyond the horizon is not worth a wake-up, since the device would not be told of it.
        var window = new Interval(
            isDriven ? since ?? now : now,
            series.IsEnvelope() ? now + horizon : DateTimeOffset.MaxValue
        );
        Stamp StampOf(Revision revision) =>
            revision.Sequence == series.Changed.Sequence ? series.Changed : revision.ToStamp();

        foreach (var segment in series.SegmentsWithin(window))
        {
            yield return StampOf(segment.Withdrawn ?? segment.Added);
            foreach (var edge in isDriven ? new[] { segment.Start, segment.EffectiveEnd } : [])
            {
                if (edge <= now.ToUnixTimeSeconds())
                {
                    yield return new(0, DateTimeOffset.FromUnixTimeSeconds(edge));
                }
            }
        }

        foreach (var segment in series.WithdrawnSegments())
        {
            if (!segment.IsGap && segment.Interval.Overlaps(window))
            {
                yield return StampOf(segment.Withdrawn!.Value);
            }
        }

        if (series.IsEnvelope() && since is { } contact && RunsLowAt(series, contact, now, horizon) is { } time)
        {
            yield return new(0, time);
        }
    }

    /// <summary>
    /// When the first segment that the device was not told of came within half the horizon, if it has. Waking the device
    /// whenever the horizon moves would cost a fee for every interval.
    /// </summary>
    private static DateTimeOffset? RunsLowAt(
        OrderSeries envelope,
        DateTimeOffset contact,
        DateTimeOffset now,
        TimeSpan horizon
    )
    {
        var untold = envelope
            .StandingSegments()
            .Where(segment => !segment.IsGap && segment.Interval.Start >= contact + horizon)
            .ToList();
        var due = untold.Exists(segment => segment.Interval.End > now)
            ? untold[0].Interval.Start - (horizon / 2)
            : DateTimeOffset.MaxValue;
        return due <= now ? due : null;
    }
}

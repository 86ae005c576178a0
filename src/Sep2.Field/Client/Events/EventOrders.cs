using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>Turns events into the orders that the resolver takes, at the times that this device drew.</summary>
internal static class EventOrders
{
    /// <summary>The order of each event that is not over, by its mRID.</summary>
    /// <param name="settled">What the events have lost before this time is in <see cref="KnownEvent.Dropped"/>.</param>
    public static Dictionary<string, Order> Of(IReadOnlyCollection<KnownEvent> events, DateTimeOffset settled)
    {
        var intervals = IntervalsOf(events);
        Order OrderOf(KnownEvent known, int index) =>
            new(
                known.Modes.Where(setting => !known.Dropped.Contains(setting.Mode)),
                intervals[known.Mrid].Until(known.Withdrawn?.Time),
                new(RankTier.Control, known.Primacy, known.Created, index)
            )
            {
                Resumption = known.Resume ? Resumption.Always : Resumption.AfterOtherModes,
                KnownSince = settled,
            };

        // Of two that were created in the same second, the higher mRID is listed first.
        return events
            .Where(known => !known.IsOver)
            .OrderBy(known => known.Mrid.PadLeft(32, '0'), StringComparer.Ordinal)
            .Index()
            .ToDictionary(item => item.Item.Mrid, item => OrderOf(item.Item, item.Index));
    }

    private static Dictionary<string, Interval> IntervalsOf(IReadOnlyCollection<KnownEvent> events)
    {
        var intervals = events.ToDictionary(
            known => known.Mrid,
            known => new Interval(
                known.Interval.Start.AddSeconds(known.StartShift),
                known.Interval.End.AddSeconds(known.StartShift + known.DurationShift)
            )
        );

        // Events that the server put back to back stay so: a gap would lift a limit, and an overlap could drop the later one.
        var byEnd = events
            .Where(known => !(known.Withdrawn?.Time < known.Interval.End))
            .ToLookup(known => known.Interval.End);
        foreach (
            var later in events
                .Where(known => !(known.Withdrawn?.Time < known.Interval.Start))
                .OrderBy(known => known.Interval.Start)
        )
        {
            foreach (
                var earlier in byEnd[later.Interval.Start]
                    .Where(earlier => earlier != later && earlier.Modes.SharesModeWith(later.Modes))
            )
            {
                var isEarlierFixed = earlier is { RandomizeStart: 0, RandomizeDuration: 0 };
                var seam = isEarlierFixed ? intervals[later.Mrid].Start : intervals[earlier.Mrid].End;
                intervals[earlier.Mrid] = intervals[earlier.Mrid] with { End = seam };
                intervals[later.Mrid] = intervals[later.Mrid] with { Start = seam };
            }
        }

        return intervals;
    }
}

using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>Turns events into what the fleet's timeline resolves, at the times that this device drew.</summary>
internal static class Contenders
{
    public static Dictionary<string, Contender> Of(IReadOnlyCollection<KnownEvent> events)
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
                var seam = earlier is { RandomizeStart: 0, RandomizeDuration: 0 }
                    ? intervals[later.Mrid].Start
                    : intervals[earlier.Mrid].End;
                (intervals[earlier.Mrid], intervals[later.Mrid]) = (
                    intervals[earlier.Mrid] with
                    {
                        End = seam,
                    },
                    intervals[later.Mrid] with
                    {
                        Start = seam,
                    }
                );
            }
        }

        // Of two that were created in the same second, the higher mRID is listed first.
        return events
            .OrderBy(known => known.Mrid.PadLeft(32, '0'), StringComparer.Ordinal)
            .Index()
            .ToDictionary(
                item => item.Item.Mrid,
                item =>
                {
                    var (index, known) = item;
                    var key = Wire.KeyOf(known.Mrid);
                    var control = new Control(key, Id.From<Control>(key), known.Interval, known.Modes)
                    {
                        Resume = known.Resume,
                        RandomizeStartSeconds = known.RandomizeStart,
                        Created = new(known.Created, Wire.TimeOf(known.Created)),
                        Index = index,
                    };
                    return new Contender(control, known.Primacy, intervals[known.Mrid].Until(known.Withdrawn?.Time));
                }
            );
    }
}

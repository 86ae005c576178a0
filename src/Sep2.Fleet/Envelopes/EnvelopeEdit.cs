namespace Sep2.Fleet;

/// <summary>New values for one site's envelope. They replace the limits that they name, in the time that they cover.</summary>
/// <param name="start">In Unix seconds.</param>
internal sealed class EnvelopeEdit(long start, long intervalSeconds, IReadOnlyList<(Mode Mode, long?[] Values)> limits)
{
    private readonly (int Mode, long?[] Values)[] _limits =
    [
        .. limits.Select(limit => (SegmentValues.IndexOf(limit.Mode), limit.Values)),
    ];
    private readonly long _end = start + (intervalSeconds * limits[0].Values.Length);

    /// <summary>The site's whole future: the standing segments with these values over them. What has ended is passed over.</summary>
    /// <param name="standing">In order of time. Its gaps are left out of the result.</param>
    /// <param name="wanted">An empty list, which is filled and returned.</param>
    public List<Segment> Over(ReadOnlySpan<Segment> standing, long now, ulong publisher, List<Segment> wanted)
    {
        for (var index = 0; index < standing.Length && standing[index].Start < start; index++)
        {
            Add(wanted, standing[index] with { End = Math.Min(standing[index].End, start) }, now);
        }

        var next = 0;
        for (var index = 0; index < _limits[0].Values.Length; index++)
        {
            var end = start + ((index + 1) * intervalSeconds);
            var isFirstPart = true;
            for (var time = end - intervalSeconds; time < end; isFirstPart = false)
            {
                while (next < standing.Length && standing[next].End <= time)
                {
                    next++;
                }

                // The limits that are not named may change within the interval, where they were published on other intervals.
                var isWithinOld = next < standing.Length && standing[next].Start <= time;
                var partEnd =
                    next == standing.Length
                        ? end
                        : Math.Min(end, isWithinOld ? standing[next].End : standing[next].Start);
                var values = ValuesAt(index, isWithinOld ? standing[next].Values : default);
                if (!isFirstPart && wanted is [.., var last] && last.End == time && last.Values == values)
                {
                    wanted[^1] = last with { End = partEnd };
                }
                else
                {
                    Add(wanted, new(time, partEnd, values, publisher), now);
                }

                time = partEnd;
            }
        }

        foreach (var later in standing[next..])
        {
            if (later.End > _end)
            {
                Add(wanted, later with { Start = Math.Max(later.Start, _end) }, now);
            }
        }

        return wanted;
    }

    private static void Add(List<Segment> wanted, in Segment segment, long now)
    {
        if (segment.End > now && !segment.Values.IsEmpty)
        {
            wanted.Add(segment);
        }
    }

    private SegmentValues ValuesAt(int index, SegmentValues before)
    {
        foreach (var (mode, values) in _limits)
        {
            before = before.With(mode, values[index]);
        }

        return before;
    }
}

namespace Sep2.Fleet;

/// <summary>What one party has asked of a site's envelope.</summary>
/// <param name="Source">The north-bound source, or null for the API.</param>
/// <param name="Segments">In order of time and without gaps, packed by <see cref="SegmentFormat"/>.</param>
public sealed record EnvelopeLayer(string? Source, byte[] Segments);

/// <summary>
/// A site has one envelope, but several parties may publish limits for it. Each then revises its own layer, and the
/// envelope is the tightest of them. An envelope that only the API publishes stores no layers.
/// </summary>
internal static class EnvelopeLayers
{
    /// <param name="source">Null for the API.</param>
    public static List<Segment> LayerOf(this OrderSeries envelope, string? source)
    {
        if (envelope.Layers is not { } layers)
        {
            return source is null ? envelope.StandingSegments().FindAll(segment => !segment.IsGap) : [];
        }

        return layers.FirstOrDefault(layer => layer.Source == source) is { } own ? Unpack(own) : [];
    }

    /// <summary>The segments of every layer, also those that a tighter layer hides.</summary>
    public static IEnumerable<Segment> AllLayers(this OrderSeries envelope) =>
        envelope.Layers?.SelectMany(Unpack) ?? envelope.LayerOf(null);

    public static bool HasLayerOf(this OrderSeries envelope, string source) =>
        envelope.Layers?.Any(layer => layer.Source == source) == true;

    /// <summary>The layer that holds these limits.</summary>
    public static List<Segment> SegmentsOf(List<ModeSteps> limits, ulong publisher, DateTimeOffset time)
    {
        var now = time.ToUnixTimeSeconds();
        List<Segment> Of(ModeSteps limit) =>
            [
                .. limit
                    .Steps.Select(step => new Segment(
                        step.Interval.Start.ToUnixTimeSeconds(),
                        step.Interval.End.ToUnixTimeSeconds(),
                        default(SegmentValues).With(limit.Mode, (long)step.Value),
                        publisher
                    ))
                    .Where(segment => segment.End > now),
            ];
        return limits.Aggregate(new List<Segment>(), (all, limit) => Tightest(all, Of(limit), now));
    }

    /// <summary>Gives one layer a new future.</summary>
    /// <param name="wanted">In order of time and without gaps.</param>
    /// <returns>The record to store, or null if the layer stays as it is.</returns>
    public static OrderSeries? Revise(
        OrderSeries before,
        SeriesReviser reviser,
        string? source,
        List<Segment> wanted,
        Change change
    )
    {
        var now = change.Time.ToUnixTimeSeconds();
        if (CourseOf(before.LayerOf(source), now).SequenceEqual(CourseOf(wanted, now)))
        {
            return null;
        }

        var layers = (before.Layers?.Select(layer => layer.Source) ?? [null])
            .Union([source])
            .Select(name => (Source: name, Segments: name == source ? wanted : before.LayerOf(name)))
            .Select(layer => (layer.Source, Segments: layer.Segments.FindAll(segment => segment.End > now)))
            .Where(layer => layer.Segments.Count > 0)
            .ToList();
        var tightest = layers.Aggregate(new List<Segment>(), (all, layer) => Tightest(all, layer.Segments, now));
        return reviser.Apply(tightest, change, writesAlways: true)! with
        {
            Layers = layers.TrueForAll(layer => layer.Source is null)
                ? null
                : [.. layers.Select(layer => new EnvelopeLayer(layer.Source, SegmentFormat.Pack(layer.Segments)))],
        };
    }

    private static List<Segment> Unpack(EnvelopeLayer layer) => SegmentFormat.Unpack(layer.Segments, commit: 0);

    /// <summary>What the segments say from now on, however they are cut.</summary>
    private static List<(long Start, long End, SegmentValues Values)> CourseOf(List<Segment> segments, long now)
    {
        var course = new List<(long Start, long End, SegmentValues Values)>();
        foreach (var segment in segments.Where(segment => segment.End > now))
        {
            if (course is [.., var last] && last.End == segment.Start && last.Values == segment.Values)
            {
                course[^1] = last with { End = segment.End };
            }
            else
            {
                course.Add((Math.Max(segment.Start, now), segment.End, segment.Values));
            }
        }

        return course;
    }

    private static List<Segment> Tightest(List<Segment> one, List<Segment> other, long now)
    {
        var edges = one.Concat(other)
            .SelectMany(segment => new[] { Math.Max(segment.Start, now), segment.End })
            .Distinct()
            .Order()
            .ToList();
        var tightest = new List<Segment>(edges.Count);
        var (nextOfOne, nextOfOther) = (0, 0);
        foreach (var (start, end) in edges.Zip(edges.Skip(1)))
        {
            var first = SegmentAt(one, start, ref nextOfOne);
            var second = SegmentAt(other, start, ref nextOfOther);
            var values = first.Values.TightestWith(second.Values);
            if (!values.IsEmpty)
            {
                tightest.Add(new(start, end, values, values == first.Values ? first.Source : second.Source));
            }
        }

        return tightest;
    }

    /// <param name="next">The first segment that may reach the time. It only moves forward.</param>
    /// <returns>A gap where there is none.</returns>
    private static Segment SegmentAt(List<Segment> segments, long time, ref int next)
    {
        while (next < segments.Count && segments[next].End <= time)
        {
            next++;
        }

        return next < segments.Count && segments[next].Start <= time ? segments[next] : default;
    }
}

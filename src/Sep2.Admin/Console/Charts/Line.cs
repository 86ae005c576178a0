namespace Sep2.Admin;

/// <summary>Each has a colour and a dash pattern of its own, which is the same on every chart.</summary>
internal enum LineStyle
{
    Measured,
    SetPoint,
    Limit,
    Envelope,
    Second,
}

/// <summary>One line of a chart over time.</summary>
/// <param name="Points">Pairs of Unix seconds, in order, and a value. A null value is a gap.</param>
/// <param name="Stepped">It holds each value until the next.</param>
internal sealed record Line(
    string Label,
    IReadOnlyList<double?[]> Points,
    LineStyle Style = LineStyle.Measured,
    bool Stepped = false
)
{
    public static Line OfSteps(string label, LineStyle style, IEnumerable<(Interval Interval, double? Value)> steps)
    {
        var (all, points) = (steps.ToList(), new List<double?[]>());
        foreach (var (index, (interval, value)) in all.Index())
        {
            points.Add(Point(interval.Start, value));
            if (index + 1 == all.Count || all[index + 1].Interval.Start != interval.End)
            {
                points.Add(Point(interval.End.AddMilliseconds(-1), value));
                points.Add(Point(interval.End, null));
            }
        }

        return new(label, points, style, Stepped: true);
    }

    public static double?[] Point(DateTimeOffset time, double? value) =>
        [time.ToUnixTimeMilliseconds() / 1000.0, value];
}

namespace Sep2.Fleet;

/// <summary>Time as intervals in order, which neither overlap nor touch.</summary>
public sealed class IntervalSet
{
    private readonly List<Interval> _parts = [];

    public IntervalSet(params IEnumerable<Interval> intervals)
    {
        foreach (var interval in intervals)
        {
            Add(interval);
        }
    }

    public IReadOnlyList<Interval> Parts => _parts;

    public void Add(Interval interval)
    {
        if (interval.IsEmpty)
        {
            return;
        }

        var first = FirstReaching(interval.Start);
        var last = first;
        for (; last < _parts.Count && _parts[last].Start <= interval.End; last++)
        {
            interval = new(Times.Min(interval.Start, _parts[last].Start), Times.Max(interval.End, _parts[last].End));
        }

        _parts.RemoveRange(first, last - first);
        _parts.Insert(first, interval);
    }

    /// <summary>The parts of the interval that are not in the set.</summary>
    public List<Interval> Gaps(Interval interval)
    {
        List<Interval> gaps = [];
        for (
            var index = FirstReaching(interval.Start);
            index < _parts.Count && _parts[index].Start < interval.End;
            index++
        )
        {
            gaps.Add(interval.Until(_parts[index].Start));
            interval = interval.From(_parts[index].End);
        }

        gaps.Add(interval);
        gaps.RemoveAll(gap => gap.IsEmpty);
        return gaps;
    }

    public bool Covers(Interval interval) => Gaps(interval).Count == 0;

    public bool Overlaps(Interval interval)
    {
        var index = FirstReaching(interval.Start);

        // A part that only touches the start does not overlap it.
        if (index < _parts.Count && _parts[index].End == interval.Start)
        {
            index++;
        }

        return !interval.IsEmpty && index < _parts.Count && _parts[index].Start < interval.End;
    }

    private int FirstReaching(DateTimeOffset time)
    {
        var (low, high) = (0, _parts.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _parts[middle].End < time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

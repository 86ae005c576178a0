namespace Sep2.Fleet;

/// <summary>A magnitude of power during an interval. A list of steps covers a window without a gap, in order.</summary>
/// <param name="Cause">A sentence that says what holds it down to that.</param>
internal readonly record struct PowerStep(Interval Interval, long W, string? Cause = null);

internal static class PowerSteps
{
    /// <summary>The lower of two lists for the same window, at each time.</summary>
    public static List<PowerStep> Lower(List<PowerStep> one, List<PowerStep> other) =>
        Combine(one, other, (first, second) => second.W < first.W ? second : first);

    /// <summary>What is left of a bound at each time when something is taken from it.</summary>
    public static List<PowerStep> Less(List<PowerStep> bound, List<PowerStep> taken) =>
        Combine(bound, taken, (first, second) => first with { W = Math.Max(0, first.W - second.W) });

    private static List<PowerStep> Combine(
        List<PowerStep> one,
        List<PowerStep> other,
        Func<PowerStep, PowerStep, PowerStep> combine
    )
    {
        var combined = new List<PowerStep>();
        for (int first = 0, second = 0; first < one.Count && second < other.Count; )
        {
            var shared = one[first].Interval.Clip(other[second].Interval);
            var step = combine(one[first], other[second]) with { Interval = shared };
            if (combined is [.., var last] && (last.W, last.Cause) == (step.W, step.Cause))
            {
                combined[^1] = last with { Interval = new(last.Interval.Start, shared.End) };
            }
            else
            {
                combined.Add(step);
            }

            first += one[first].Interval.End == shared.End ? 1 : 0;
            second += other[second].Interval.End == shared.End ? 1 : 0;
        }

        return combined;
    }
}

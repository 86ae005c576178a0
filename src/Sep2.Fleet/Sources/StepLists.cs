namespace Sep2.Fleet;

public static class StepLists
{
    /// <summary>Makes one step of neighbours with the same value.</summary>
    /// <param name="steps">In order of time.</param>
    public static List<ScheduleStep> Joined(this IEnumerable<ScheduleStep> steps)
    {
        var joined = new List<ScheduleStep>();
        foreach (var step in steps)
        {
            if (joined is [.., var last] && last.Interval.End == step.Interval.Start && last.Value == step.Value)
            {
                joined[^1] = last with { Interval = last.Interval with { End = step.Interval.End } };
            }
            else
            {
                joined.Add(step);
            }
        }

        return joined;
    }
}

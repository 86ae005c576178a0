namespace Sep2.OpenAdr;

/// <summary>One value of an event, as it competes with those of the VTN's other events.</summary>
internal readonly record struct EventStep(LiveEvent Event, ScheduleStep Step);

/// <summary>
/// Settles which of one VTN's events applies where they overlap. That is the standard's rule, and its result is one
/// source's orders. The resolver alone compares those with anybody else's.
/// </summary>
internal static class Overlaps
{
    /// <summary>The lower priority number wins. The standard leaves ties open, so they go to whatever asks least of the grid.</summary>
    public static IEnumerable<EventStep> BestFirst(IEnumerable<EventStep> steps, Signal signal)
    {
        var ranked = steps.OrderBy(step => step.Event.Priority);
        var tied = signal switch
        {
            Signal.ImportLimit or Signal.ExportLimit => ranked.ThenBy(step => step.Step.Value),
            Signal.Level => ranked.ThenByDescending(step => step.Step.Value),
            _ => ranked,
        };
        return tied.ThenBy(step => step.Event, LiveEvent.NewestFirst)
            .ThenByDescending(step => step.Step.Interval.Start);
    }

    /// <returns>The parts that win, in order of time.</returns>
    public static List<EventStep> Winners(IEnumerable<EventStep> steps, Signal signal)
    {
        var taken = new IntervalSet();
        var winners = new List<EventStep>();
        foreach (var step in BestFirst(steps, signal))
        {
            winners.AddRange(PartsOutside(step, [taken]));
            taken.Add(step.Step.Interval);
        }

        return [.. winners.OrderBy(winner => winner.Step.Interval.Start)];
    }

    /// <summary>What is left of the step beside the time that others have taken.</summary>
    public static List<EventStep> PartsOutside(EventStep step, IEnumerable<IntervalSet> taken)
    {
        List<Interval> parts = [step.Step.Interval];
        foreach (var time in taken)
        {
            parts = [.. parts.SelectMany(time.Gaps)];
        }

        step.Event.GivesWay |= parts is not [var whole] || whole != step.Step.Interval;
        return parts.ConvertAll(part => step with { Step = step.Step with { Interval = part } });
    }
}

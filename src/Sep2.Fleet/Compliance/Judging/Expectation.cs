namespace Sep2.Fleet;

/// <summary>What one order expects of one device. It never changes, so devices with the same timeline can share one.</summary>
public sealed class Expectation
{
    /// <summary>How long a reading speaks for a device, unless it is an average over more than a third of that.</summary>
    internal static readonly TimeSpan Freshness = TimeSpan.FromMinutes(15);

    private Expectation(
        Interval run,
        Corridor corridor,
        Interval[] inForce,
        Interval[] overridden,
        ComplianceRules rules
    ) => (Run, Corridor, InForce, Overridden, Rules) = (run, corridor, inForce, overridden, rules);

    /// <summary>See <see cref="RunOf"/>.</summary>
    internal Interval Run { get; }

    internal Corridor Corridor { get; }

    /// <summary>When the order applies to the device, in order of time.</summary>
    internal Interval[] InForce { get; }

    /// <summary>When some or all of it has lost to another order.</summary>
    internal Interval[] Overridden { get; }

    internal ComplianceRules Rules { get; }

    /// <summary>The time for which the judge needs the device's timeline.</summary>
    public static Interval WindowOf(Control control, ComplianceRules rules)
    {
        var run = RunOf(control);
        var (before, after) = control.Segment is null
            ? (TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1))
            : (rules.Grace + Freshness, Freshness);
        return new(run.Start - before, run.End + after);
    }

    /// <summary>The time in which the readings start that the judge needs.</summary>
    public static Interval ReadingWindowOf(Control control)
    {
        var run = RunOf(control);
        return run with { Start = run.Start - Freshness };
    }

    /// <param name="timeline">The device's desired states with their losses, at least for <see cref="WindowOf"/>.</param>
    /// <param name="deviceAt">The device as it was at a time.</param>
    public static Expectation Of(
        Control control,
        IEnumerable<DesiredState> timeline,
        Func<DateTimeOffset, JudgedDevice> deviceAt,
        ComplianceRules rules
    )
    {
        // The verdict must not depend on how much more of the timeline the caller has.
        var (run, window) = (RunOf(control), WindowOf(control, rules));
        var states = timeline
            .Where(state => state.Interval.Overlaps(window))
            .Select(state => state with { Interval = state.Interval.Clip(window) })
            .ToList();

        Interval[] When(Func<DesiredState, bool> holds) =>
            [.. new IntervalSet(states.Where(holds).Select(state => state.Interval.Clip(run))).Parts];

        bool IsLossOfControl(Loss loss) =>
            loss.Order.Control?.Key == control.Key && loss.Reason != LossReason.Unsupported;

        return new(
            run,
            Corridor.Of(Corridor.SourceOf(control), states, deviceAt, rules),
            When(state => state.IsInForce(control)),
            When(state => state.Losses.Any(IsLossOfControl)),
            rules
        );
    }

    /// <summary>A binding control never loses, and is kept within its own values even where an envelope is tighter.</summary>
    internal static bool DependsOnEnvelope(Control control) => !control.Binding;

    /// <summary>The time for which a device answers. No device could follow a control before the control existed.</summary>
    internal static Interval RunOf(Control control)
    {
        var run = control.Effective().From(control.Created.Time.WholeSeconds());
        return run.IsEmpty ? new(run.Start, run.Start) : run;
    }

    internal bool IsInForceAt(DateTimeOffset time)
    {
        foreach (var part in InForce)
        {
            if (part.Contains(time))
            {
                return true;
            }
        }

        return false;
    }

    internal double SecondsInForce(Interval within)
    {
        var seconds = 0.0;
        foreach (var part in InForce)
        {
            seconds += Math.Max(0, part.Clip(within).Duration.TotalSeconds);
        }

        return seconds;
    }
}

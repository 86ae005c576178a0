using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>The limit that a control box must hold now, and when the box is to drop it by itself. Pure.</summary>
/// <param name="Until">Null for a limit that a default keeps for ever.</param>
internal sealed record PlannedLimit(long Watts, DateTimeOffset? Until)
{
    // A box holds one limit. Without this, the appliances would run free between two limits while the second is under way.
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(30);

    /// <returns>Null if nothing limits the flow now.</returns>
    public static PlannedLimit? Of(ControlCycle cycle, LimitedFlow flow, DeviceEntry entry)
    {
        var ratings = entry.PercentBases();
        if (cycle.Present.LimitOn(flow.Limits, ratings) is not { } limit)
        {
            return null;
        }

        // The specification demands a positive limit.
        var watts = Math.Max(1, flow.Lawful(limit, entry));

        // It lasts until more is allowed. A box that is cut off then never holds back more than was ordered.
        var end = cycle.Timeline[0].Interval.End;
        foreach (var state in cycle.Timeline.Skip(1))
        {
            if (state.Interval.Start > end || state.Modes.LimitOn(flow.Limits, ratings) is not { } next)
            {
                return new(watts, end);
            }

            if (next > limit)
            {
                return new(watts, end + Overlap);
            }

            end = state.Interval.End;
        }

        return new(watts, cycle.Defaults.LimitOn(flow.Limits, ratings) <= limit ? null : end);
    }

    /// <summary>The limit on the wire, with the time that remains.</summary>
    public Limit At(DateTimeOffset now) =>
        new(Watts, IsActive: true, Until is { } end ? Math.Max(1, (long)Math.Ceiling((end - now).TotalSeconds)) : null);
}

namespace Sep2.Fleet;

/// <summary>How much a device may draw or inject through a window, by its rating and by what the resolver says.</summary>
internal static class DeviceHeadroom
{
    private const long Unbounded = long.MaxValue / 2;

    public static List<PowerStep> Of(DeviceEntry entry, PowerFlow flow, Interval window, Timelines timelines)
    {
        if (!entry.Device.Enabled)
        {
            return [new(window, 0, "It is held back by the device being disabled.")];
        }

        var steps = new List<PowerStep>();
        var start = window.Start;
        foreach (var state in timelines.KeepingEveryLimit(entry, window))
        {
            steps.Add(new(new(start, state.Interval.Start), Unbounded));
            steps.Add(
                new(
                    state.Interval,
                    AllowedW(state.Modes, flow, entry.PercentBases()),
                    "It is held back by the orders in force."
                )
            );
            start = state.Interval.End;
        }

        steps.Add(new(new(start, window.End), Unbounded));
        steps.RemoveAll(step => step.Interval.IsEmpty);

        var least = entry.LeastRatings();
        var ratedW = flow == PowerFlow.Draw ? least.MaxChargeW : new[] { least.MaxW, least.MaxDischargeW }.Min();
        return PowerSteps.Lower(
            steps,
            [new(window, (long?)ratedW ?? Unbounded, "It is held back by the device's rating.")]
        );
    }

    private static long AllowedW(ModeSet modes, PowerFlow flow, Ratings ratings)
    {
        if (modes.Settings.Any(setting => setting.IsOff))
        {
            return 0;
        }

        // A share of an unknown rating counts as 0, but all of that rating limits nothing.
        var limits = modes.Where(setting =>
            setting.Mode.Limits == flow && (setting.Absolute(ratings) is not null || setting.Number() < 100)
        );
        var allowedW = limits.LimitOn(flow, ratings) ?? Unbounded;

        // A device that has a set-point is not free to do more than that, or the opposite.
        if ((modes.Find(Mode.TargetW) ?? modes.Find(Mode.FixedWPct) ?? modes.Find(Mode.StorageTargetW)) is { } setPoint)
        {
            var setW = setPoint.Absolute(ratings) ?? 0;
            allowedW = Math.Min(allowedW, Math.Max(0, flow == PowerFlow.Draw ? -setW : setW));
        }

        return (long)allowedW;
    }
}

namespace Sep2.Fleet;

/// <summary>How far ramps and randomization may move the edge between two desired states in a device.</summary>
internal static class EdgeSlack
{
    /// <summary>The earliest time at which the device may begin the change.</summary>
    public static DateTimeOffset Earliest(DateTimeOffset edge, IEnumerable<Control> around)
    {
        var earliest = edge;
        foreach (var control in around)
        {
            var shift = Math.Min(0, control.RandomizeStartSeconds ?? 0);
            if (control.Interval.Start == edge)
            {
                // No device starts a control before the control exists.
                earliest = Times.Min(earliest, Times.Max(edge.AddSeconds(shift), control.Created.Time));
            }
            else if (control.Interval.End == edge)
            {
                earliest = Times.Min(
                    earliest,
                    edge.AddSeconds(shift + Math.Min(0, control.RandomizeDurationSeconds ?? 0))
                );
            }
        }

        return earliest;
    }

    /// <summary>How much later than the edge the device may begin the change.</summary>
    public static TimeSpan Delay(DateTimeOffset edge, IEnumerable<Control> around)
    {
        var latest = edge;
        foreach (var control in around)
        {
            if (control.Effective().End != edge)
            {
                latest = Times.Max(latest, control.Interval.Start.AddSeconds(control.RandomizeStartSeconds ?? 0));
            }
            else if (control.Interval.End == edge)
            {
                latest = Times.Max(latest, control.LatestEnd());
            }
            else
            {
                // A cancellation is randomized by the greater of the two.
                var seconds = Math.Max(
                    Math.Abs(control.RandomizeStartSeconds ?? 0),
                    Math.Abs(control.RandomizeDurationSeconds ?? 0)
                );
                latest = Times.Max(latest, edge.AddSeconds(seconds));
            }
        }

        return latest - edge;
    }

    /// <summary>How long the device may take to get from anywhere in one pair of bands into the next.</summary>
    public static TimeSpan Ramp(Control control, DesiredState state, JudgedDevice device, Bands before, Bands after)
    {
        if (control.RampSeconds is { } seconds)
        {
            return TimeSpan.FromSeconds((double)seconds);
        }

        double?[] rates = [(double?)state.Modes.Find(Mode.GradWPct)?.Number(), device.RampPctPerSecond];
        if (rates.Where(rate => rate > 0).Min() is not { } pctPerSecond)
        {
            return TimeSpan.Zero;
        }

        var share = Math.Max(
            StepOf(before.Der, after.Der, device.Ratings),
            StepOf(before.Site, after.Site, device.Ratings)
        );
        return TimeSpan.FromSeconds(100 * share / pctPerSecond);
    }

    /// <summary>The longest way from one band into the other, as a share of the rating that the ramp rate refers to.</summary>
    private static double StepOf(Band? before, Band? after, Ratings ratings)
    {
        if (after is null)
        {
            return 0;
        }

        var absorbW = (double)ratings.AbsorbW();
        if ((ratings.MaxW ?? ratings.MaxDischargeW ?? absorbW) is not (> 0 and var ratedW))
        {
            return 1;
        }

        var range = new Band(-absorbW, ratedW);
        var from = before?.Within(range) ?? range;
        return Math.Max(after.ExcessOf(from.LowW), after.ExcessOf(from.HighW)) / ratedW;
    }
}

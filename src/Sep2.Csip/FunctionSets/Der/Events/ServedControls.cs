namespace Sep2.Csip;

/// <summary>Finds a device's controls, and which of them bear on each other.</summary>
internal static class ServedControls
{
    /// <summary>The controls that end after <paramref name="from"/>, and every control that may bear on one of those.</summary>
    public static List<Control> InScope(DevicePrograms programs, DateTimeOffset from)
    {
        // Whatever bears on a control ended after it began, or was made in the same moments as it.
        var since = programs
            .ControlsEndingAfter(from)
            .Select(control => Times.Min(control.Interval.Start, control.Created.Time))
            .Append(from)
            .Min();
        return programs.ControlsBearingOn(since.AddHours(-1));
    }

    /// <summary>The controls as they are served, each with its rivals.</summary>
    public static List<ServedControl> Of(IEnumerable<Control> inScope, Projection projection)
    {
        var all = inScope
            .Select(control => ServedControl.Of(control, projection))
            .OfType<ServedControl>()
            .Where(served =>
                served.Control.Binding || served.Control.Modes.Settings.Any(setting => MayBeSent(setting, projection))
            )
            .OrderBy(served => served.Control.EarliestStart())
            .ToList();
        var open = new List<ServedControl>();
        foreach (var served in all)
        {
            open.RemoveAll(other => other.Control.LatestEnd() <= served.Control.EarliestStart());
            foreach (var other in open)
            {
                if (served.MayBearOn(other))
                {
                    Link(served, other, projection);
                }
            }

            open.Add(served);
        }

        all.FindAll(served => served.Control.IsShareAsLimit()).ForEach(LinkThroughShare);

        foreach (var served in all.OrderBy(served => served.Arrival))
        {
            served.SettleCreationTime();
        }

        return all;
    }

    private static bool MayBeSent(ModeSetting setting, Projection projection) =>
        setting.Mode.Limits == PowerFlow.Draw || projection.Carries(setting);

    private static void Link(ServedControl one, ServedControl other, Projection projection)
    {
        if (one.Modes.SharesModeWith(other.Modes) && one.Control.Interval.Overlaps(other.Control.Interval))
        {
            one.SameModeRivals.Add(other);
            other.SameModeRivals.Add(one);
        }

        if (one.HasStoodBeside(other) && AreHiddenRivals(one.Control, other.Control, projection))
        {
            one.HiddenRivals.Add(other);
            other.HiddenRivals.Add(one);
        }
    }

    private static bool AreHiddenRivals(Control one, Control other, Projection projection)
    {
        if (MeetInStandIn(one, other, projection))
        {
            return true;
        }

        if (one.CompetesOpenlyWith(other))
        {
            return false;
        }

        return one.Modes.SharesModeWith(other.Modes)
            || (IsSetPoint(one) && IsSetPoint(other))
            || (one.Binding && CanBeClamped(other))
            || (other.Binding && CanBeClamped(one));
    }

    /// <summary>Limits on the draw in different modes add up, but go out in one where the edition lacks the others.</summary>
    private static bool MeetInStandIn(Control one, Control other, Projection projection)
    {
        if (!LimitsDraw(one) || !LimitsDraw(other))
        {
            return false;
        }

        return one
            .Modes.Settings.Concat(other.Modes.Settings)
            .Any(setting => setting.Mode.Limits == PowerFlow.Draw && !projection.Carries(setting));
    }

    private static bool LimitsDraw(Control control) => control.Modes.Limits(PowerFlow.Draw);

    private static bool IsSetPoint(Control control) =>
        control.Kind() == OrderKind.Share
        || control.Modes.Contains(Mode.TargetW)
        || control.Modes.Contains(Mode.FixedWPct);

    private static bool CanBeClamped(Control control) =>
        control.Modes.Modes.Any(mode => mode.IsLimitOrSwitch || mode.IsSetPoint);

    /// <summary>A set-point can displace a share that is given as a limit, and so give the mode back to another limit.</summary>
    private static void LinkThroughShare(ServedControl share)
    {
        var setPoints = share.HiddenRivals.FindAll(rival => IsSetPoint(rival.Control));
        foreach (var limit in share.HiddenRivals.FindAll(rival => rival.Control.Modes.Contains(Mode.MaxLimWPct)))
        {
            limit.HiddenRivals.AddRange([
                .. setPoints.Except(limit.HiddenRivals).Where(other => other != limit && other.HasStoodBeside(limit)),
            ]);
        }
    }
}

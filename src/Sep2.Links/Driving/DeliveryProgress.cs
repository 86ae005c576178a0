namespace Sep2.Links;

/// <summary>Where a device stands with its controls. It is stored, so that a restart forgets neither a release nor a delivery.</summary>
/// <param name="Touched">The modes that we may have set and have not released.</param>
/// <param name="States">The last state that was reported, for controls whose story may go on.</param>
/// <param name="Settled">Controls that ended before this, and are not in <paramref name="States"/>, need no further report.</param>
internal sealed record DeliveryProgress(
    Mode[] Touched,
    Dictionary<string, DeliveryState> States,
    DateTimeOffset Settled
)
{
    /// <summary>The progress record after a cycle, and the deliveries that have changed with it. Pure.</summary>
    /// <param name="controls">Those that have reached the device and end after <see cref="Settled"/>, and those in <see cref="States"/>.</param>
    /// <param name="sentModesOf">The modes in which the link sends a control.</param>
    public (DeliveryProgress Next, List<(Control Control, DeliveryState State, string? Reason)> Changes) After(
        ControlCycle cycle,
        IEnumerable<Control> controls,
        Func<Control, IEnumerable<Mode>> sentModesOf
    )
    {
        var wins = cycle
            .Timeline.SelectMany(state =>
                state.ControlsInForce.Select(inForce => (inForce.Control.Key, inForce.Mode, state.Interval.Start))
            )
            .ToLookup(win => win.Key, win => (win.Mode, win.Start));
        var (states, changes) = (
            new Dictionary<string, DeliveryState>(),
            new List<(Control, DeliveryState, string?)>()
        );
        foreach (var control in controls)
        {
            var modes = sentModesOf(control).ToList();
            var before = States.GetValueOrDefault($"{control.Key}");

            // A binding control that the link has no mode for still holds whenever it caps a set-point.
            var isNeverSent = modes.Count == 0 && !wins.Contains(control.Key) && before == DeliveryState.Pending;
            var (state, reason) = isNeverSent ? default : Judge(cycle, control, modes, [.. wins[control.Key]], before);
            if (state != before)
            {
                // The evidence gives the time of sending apart from that of the confirmation.
                if (before == DeliveryState.Pending && state is DeliveryState.Started or DeliveryState.Rejected)
                {
                    changes.Add((control, DeliveryState.Delivered, null));
                }

                changes.Add((control, state, reason));
            }

            if (
                state != DeliveryState.Pending
                && (
                    IsHeld(state)
                    || (
                        control.Cancelled is { } cancelled
                            ? cancelled.Time >= cycle.Now
                            : control.Interval.End > cycle.Now
                    )
                )
            )
            {
                states[$"{control.Key}"] = state;
            }
        }

        Mode[] touched =
        [
            .. Touched.Where(mode =>
                cycle.Present.Contains(mode)
                || !(cycle.IsConfirmed(mode) || cycle.FaultOf(mode)?.State == DeliveryState.Unsupported)
            ),
        ];
        return (
            changes.Count == 0 && states.Count == States.Count
                ? this with
                {
                    Touched = touched,
                }
                : new(touched, states, cycle.Now),
            changes
        );
    }

    private static bool IsHeld(DeliveryState state) => state is DeliveryState.Delivered or DeliveryState.Started;

    private (DeliveryState, string?) Judge(
        ControlCycle cycle,
        Control control,
        List<Mode> modes,
        List<(Mode Mode, DateTimeOffset Start)> wins,
        DeliveryState before
    )
    {
        var running = wins.Where(win => win.Start <= cycle.Now).Select(win => win.Mode).ToList();
        if (running.Count > 0)
        {
            if (running.Select(cycle.FaultOf).FirstOrDefault(fault => fault is not null) is var (state, reason))
            {
                return (state, (string?)reason);
            }

            if (running.TrueForAll(cycle.IsConfirmed))
            {
                return (DeliveryState.Started, null);
            }

            return (
                before == DeliveryState.Pending && running.TrueForAll(mode => cycle.Holds(mode, cycle.Now))
                    ? DeliveryState.Delivered
                    : before,
                null
            );
        }

        if (control.Cancelled is null && control.Interval.Start > cycle.Now)
        {
            return (
                wins.Count > 0 && wins.TrueForAll(win => cycle.Holds(win.Mode, win.Start))
                    ? DeliveryState.Delivered
                    : before,
                null
            );
        }

        // The device is rid of a control only once it has confirmed what comes instead.
        if (
            IsHeld(before)
            && modes.Exists(mode =>
                cycle.FaultOf(mode) is not null || (Touched.Contains(mode) && !cycle.IsConfirmed(mode))
            )
        )
        {
            return (before, null);
        }

        var hasEnded = control.Interval.End <= cycle.Now;
        return before switch
        {
            _ when control.Cancelled is not null => (DeliveryState.Cancelled, null),
            DeliveryState.Rejected or DeliveryState.Failed or DeliveryState.Unsupported or DeliveryState.Superseded => (
                before,
                null
            ),
            _ when !hasEnded && control.Binding => (DeliveryState.Unsupported, null),
            _ when !hasEnded => (DeliveryState.Superseded, null),
            DeliveryState.Pending => (DeliveryState.Failed, "It ended before the device had confirmed it."),
            DeliveryState.Delivered => (
                DeliveryState.Completed,
                "The device held it in advance, and was out of contact while it ran."
            ),
            _ => (DeliveryState.Completed, null),
        };
    }
}

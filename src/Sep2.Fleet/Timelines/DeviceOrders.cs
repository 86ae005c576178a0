namespace Sep2.Fleet;

/// <summary>Turns a device's controls and defaults into the orders that the resolver takes.</summary>
public static class DeviceOrders
{
    /// <summary>The controls that end after the time, and the earlier ones that may have ended one of those for good.</summary>
    public static List<Control> ControlsBearingOn(this DevicePrograms programs, DateTimeOffset time) =>
        ControlsBearingOn(programs.ControlsEndingAfter, time);

    /// <inheritdoc cref="ControlsBearingOn(DevicePrograms, DateTimeOffset)"/>
    internal static List<Control> ControlsBearingOn(
        Func<DateTimeOffset, IEnumerable<Control>> endingAfter,
        DateTimeOffset time
    )
    {
        while (true)
        {
            var controls = endingAfter(time).ToList();
            var earliest = controls
                .Where(control => !control.Resume)
                .Select(control => control.Interval.Start)
                .Append(time)
                .Min();
            if (earliest == time)
            {
                return controls;
            }

            time = earliest;
        }
    }

    /// <summary>The window, reaching back to where a segment may have ended one of the controls for good.</summary>
    public static Interval WindowBearingOn(this IEnumerable<Control> controls, Interval window)
    {
        var starts = controls.Where(control => !control.Resume).Select(control => control.Interval.Start);
        return window with { Start = starts.Append(window.Start).Min() };
    }

    /// <summary>The orders of these controls, and the defaults, as they stood just after the commit with this sequence.</summary>
    /// <param name="now">No change counts as later than this, so a clock that is set back revives nothing.</param>
    public static List<Order> OrdersOf(
        this DevicePrograms programs,
        IEnumerable<Control> controls,
        DateTimeOffset now,
        long sequence = long.MaxValue
    )
    {
        var orders = new List<Order>();
        foreach (var control in controls)
        {
            if (control.Created.Sequence <= sequence)
            {
                AddOrders(orders, programs, control, now, sequence);
            }
        }

        orders.AddRange(programs.DefaultsAt(sequence));
        return orders;
    }

    /// <summary>The device's orders as things stand, but with each default for the time in which it was set.</summary>
    /// <param name="from">Earlier changes of the defaults are left out.</param>
    internal static IEnumerable<Order> OrdersSince(
        this DevicePrograms programs,
        IEnumerable<Control> controls,
        DateTimeOffset from,
        DateTimeOffset now
    )
    {
        var orders = new List<Order>();
        foreach (var control in controls)
        {
            AddOrders(orders, programs, control, now, long.MaxValue);
        }

        var rest = Interval.Always;
        foreach (var change in programs.Changes)
        {
            var time = Times.Min(change.Time, now).WholeSeconds();
            if (time > from && time > rest.Start)
            {
                orders.AddRange(
                    programs.DefaultsAt(change.Sequence - 1).Select(order => order.During(rest.Until(time)))
                );
                rest = rest.From(time);
            }
        }

        return orders.Concat(programs.DefaultsAt(long.MaxValue).Select(order => order.During(rest)));
    }

    /// <summary>The part of the window in which the device takes orders.</summary>
    internal static Interval WhileControlled(this Device device, Interval window, DateTimeOffset now)
    {
        if (device.Role == DeviceRole.Aggregator)
        {
            return window.Until(window.Start);
        }

        // A device that was disabled before the time of that was stored has not been changed since, as far as we know.
        var disabled = (device.Disabled ?? device.Changed).Time;
        return device.Enabled ? window : window.Until(Times.Min(disabled, now).WholeSeconds());
    }

    /// <summary>A control is one order for each period in which the device had its program at one primacy.</summary>
    private static void AddOrders(
        List<Order> orders,
        DevicePrograms programs,
        Control control,
        DateTimeOffset now,
        long sequence
    )
    {
        DateTimeOffset TimeOf(Stamp change) => Times.Min(change.Time, now).WholeSeconds();

        var rest = control.Interval.From(Times.Min(control.AppliesFrom(), now.WholeSeconds()));
        if (control.Cancelled is { } cancelled && cancelled.Sequence <= sequence)
        {
            rest = rest.Until(TimeOf(cancelled));
        }

        byte? PrimacyIn(Assignment assignment) =>
            assignment.Primacies.TryGetValue(control.Program(), out var known) ? known : null;

        var assignments = programs.AssignmentsInForceFrom(control.Created);
        var held = PrimacyIn(assignments[0]);
        foreach (var assignment in assignments[1..])
        {
            var primacy = PrimacyIn(assignment);
            if (primacy != held && assignment.Since.Sequence <= sequence)
            {
                if (held is not null)
                {
                    orders.Add(control.ToOrder(rest.Until(TimeOf(assignment.Since)), held.Value));
                }

                rest = rest.From(TimeOf(assignment.Since));
                held = primacy;
            }
        }

        if (held is not null)
        {
            orders.Add(control.ToOrder(rest, held.Value));
        }
    }
}

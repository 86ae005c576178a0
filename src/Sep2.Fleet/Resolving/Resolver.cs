namespace Sep2.Fleet;

/// <summary>
/// Turns a device's orders into its desired state. It is a pure function, and no other code decides between two
/// orders. <see cref="TimeWalk"/> goes through time, and <see cref="Resolution"/> has the rules for one moment.
/// </summary>
public static class Resolver
{
    /// <summary>The states within the window, in order. Time in which nothing applies has none.</summary>
    /// <param name="orders">With all that may have ended an order that does not resume, even before the window.</param>
    /// <param name="explain">Whether to list the orders that lost.</param>
    public static IEnumerable<DesiredState> Resolve(
        IEnumerable<Order> orders,
        DeviceTraits device,
        Interval window,
        bool explain = false
    )
    {
        DesiredState? open = null;
        var losses = new List<Loss>();
        var listed = new HashSet<Loss>();
        for (var walk = new TimeWalk(orders, device, window); walk.Next() is var (interval, resolution); )
        {
            var state = resolution.ToState(interval);
            if (open is not null && !Continues(open, state))
            {
                yield return open with
                {
                    Losses = [.. losses],
                };
                open = null;
                losses.Clear();
                listed.Clear();
            }

            if (!state.Applied.IsEmpty)
            {
                open = open is null ? state : open with { Interval = new(open.Interval.Start, interval.End) };
                losses.AddRange(explain ? resolution.Losses.Where(listed.Add) : []);
            }
        }

        if (open is not null)
        {
            yield return open with
            {
                Losses = [.. losses],
            };
        }
    }

    /// <summary>The state in the second that starts at the time, with every loss, even if nothing applies.</summary>
    public static DesiredState At(IEnumerable<Order> orders, DeviceTraits device, DateTimeOffset time)
    {
        var (interval, resolution) = new TimeWalk(orders, device, new(time, time.AddSeconds(1))).Next()!.Value;
        return resolution.ToState(interval) with { Losses = [.. resolution.Losses] };
    }

    internal static bool Continues(DesiredState earlier, DesiredState later) =>
        earlier.Applied.SequenceEqual(later.Applied) && earlier.Bound.SequenceEqual(later.Bound);
}

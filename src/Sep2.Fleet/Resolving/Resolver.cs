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

    /// <summary>
    /// Whether an envelope's limits go out just as they were given while nothing but these defaults is in force, and leave
    /// the defaults' other modes as they are. Most intervals of most sites are like that, and need not be resolved.
    /// </summary>
    public static bool AppliesAsGiven(ModeSet envelope, IReadOnlyList<Order> defaults, DeviceTraits device)
    {
        var applies = IsSentAsGiven(envelope, device);
        for (var index = 0; applies && index < defaults.Count; index++)
        {
            applies = IsSentAsGiven(defaults[index].Modes, device);
        }

        return applies;
    }

    internal static bool Continues(DesiredState earlier, DesiredState later) =>
        earlier.Applied.SequenceEqual(later.Applied) && earlier.Bound.SequenceEqual(later.Bound);

    private static bool IsSentAsGiven(ModeSet modes, DeviceTraits device)
    {
        foreach (var setting in modes.Settings)
        {
            if (!device.CanSend(setting) || LawfulMinimum.Raise(setting, device.Facts) != setting)
            {
                return false;
            }
        }

        return true;
    }
}

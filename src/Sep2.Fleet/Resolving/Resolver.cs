namespace Sep2.Fleet;

/// <summary>
/// Turns a device's orders into its desired state. It is a pure function, and no other code decides between two
/// orders. This class walks through time; <see cref="Resolution"/> has the rules for one moment.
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
        foreach (var (interval, resolution) in Resolutions(orders, device, window))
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
        var (interval, resolution) = Resolutions(orders, device, new(time, time.AddSeconds(1))).First();
        return resolution.ToState(interval) with { Losses = [.. resolution.Losses] };
    }

    internal static bool Continues(DesiredState earlier, DesiredState later) =>
        earlier.Applied.SequenceEqual(later.Applied) && earlier.Bound.SequenceEqual(later.Bound);

    /// <summary>Cuts the window wherever an order starts or ends, and resolves each part.</summary>
    private static IEnumerable<(Interval, Resolution)> Resolutions(
        IEnumerable<Order> orders,
        DeviceTraits device,
        Interval window
    )
    {
        var bestFirst = orders
            .Where(order => !order.Interval.IsEmpty && order.Interval.Start < window.End)
            .OrderBy(order => order.Rank, Rank.BestFirst)
            .ToList();
        var from = bestFirst
            .Where(order => order.Resumption != Resumption.Always)
            .Select(order => order.Interval.Start)
            .Append(window.Start)
            .Min();
        bestFirst.RemoveAll(order => order.Interval.End <= from);

        var edges = bestFirst
            .SelectMany(order => new[] { order.Interval.Start, order.Interval.End })
            .Where(edge => from < edge && edge < window.End)
            .Concat([from, window.Start, window.End])
            .Distinct()
            .Order()
            .ToList();
        var waiting = new Queue<(int Place, Order Order)>(bestFirst.Index().OrderBy(item => item.Item.Interval.Start));
        var running = new SortedList<int, Claim[]>();
        foreach (var interval in edges.Zip(edges.Skip(1), (start, end) => new Interval(start, end)))
        {
            while (waiting.TryPeek(out var next) && next.Order.Interval.Start <= interval.Start)
            {
                waiting.Dequeue();
                running[next.Place] =
                [
                    .. next.Order.Modes.Settings.Select(setting => new Claim(next.Order, setting, device)),
                ];
            }

            foreach (var place in running.Keys.Where(place => bestFirst[place].Interval.End <= interval.Start).ToList())
            {
                running.Remove(place);
            }

            var resolution = new Resolution(running.Values.SelectMany(claims => claims), device, interval);
            if (interval.Start >= window.Start)
            {
                yield return (interval, resolution);
            }
        }
    }
}

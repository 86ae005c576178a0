namespace Sep2.Fleet;

/// <summary>Gives judges what the store has: the timeline and the ratings as they were, and the readings.</summary>
public sealed class Judges(PastFleets past, ComplianceRuleHistory rules, ReadingQueries readings, TimeProvider clock)
{
    /// <summary>How far ahead a timeline is resolved. No plausible reading is stamped more than an hour ahead.</summary>
    internal static readonly TimeSpan Horizon = TimeSpan.FromHours(2);

    /// <summary>The fleet as it was while these orders applied.</summary>
    internal PastFleet FleetFor(params IEnumerable<Control> orders) =>
        past.During(
            Interval.Around(
                orders.SelectMany(order => new[] { order.Lifetime(), Expectation.WindowOf(order, rules.For(order)) })
            )
        );

    /// <summary>The fleet as it was while the segments applied that lie within a time.</summary>
    internal PastFleet FleetAround(Interval time) =>
        past.During(new Interval(time.Start - Horizon, time.End + Horizon));

    internal async ValueTask<Expectation> ExpectationAsync(PastFleet fleet, Control control, PastDevice device)
    {
        var applying = rules.For(control);
        var timeline = await TimelineAsync(
            fleet,
            device,
            Expectation.WindowOf(control, applying),
            Expectation.DependsOnEnvelope(control)
        );
        return Expectation.Of(control, timeline, time => JudgedDevice.Of(device.At(time)), applying);
    }

    /// <summary>A judge of the control for each device, by the device's key. Each has taken the stored readings.</summary>
    internal async Task<Dictionary<Key, Judge>> OfAsync(
        PastFleet fleet,
        Control control,
        IEnumerable<PastDevice> devices,
        CancellationToken cancel
    )
    {
        var judges = new Dictionary<Key, Judge>();
        foreach (var device in devices)
        {
            judges[device.Key] = new(await ExpectationAsync(fleet, control, device));
        }

        await foreach (var own in ReadAsync([.. judges.Keys], Expectation.ReadingWindowOf(control), cancel))
        {
            judges[own[0].Device].Take(GoodReadings.Of(own));
        }

        return judges;
    }

    /// <summary>The findings on many orders of one device, by their keys. Its timeline and its readings are read once.</summary>
    internal async Task<Dictionary<Key, Finding>> OfOneDeviceAsync(
        PastFleet fleet,
        PastDevice device,
        IReadOnlyList<Control> orders,
        CancellationToken cancel
    )
    {
        Interval WindowOf(Control order) => Expectation.WindowOf(order, rules.For(order));

        var now = clock.GetUtcNow();
        var timeline = await TimelineAsync(fleet, device, Interval.Around(orders.Select(WindowOf)), withEnvelope: true);
        var measured = await ReadAsync(
                [device.Key],
                Interval.Around(orders.Select(Expectation.ReadingWindowOf)),
                cancel
            )
            .SelectMany(own => own)
            .OrderBy(found => found.Reading.Time)
            .ToListAsync(cancel);

        Finding FindingOf(Control order)
        {
            var (window, readingWindow) = (WindowOf(order), Expectation.ReadingWindowOf(order));
            var states = Slice(
                timeline,
                state => state.Interval.End > window.Start,
                state => state.Interval.Start >= window.End
            );
            var own = Slice(
                measured,
                found => found.Reading.Time >= readingWindow.Start,
                found => found.Reading.Time >= readingWindow.End
            );
            var expectation = Expectation.Of(order, states, time => JudgedDevice.Of(device.At(time)), rules.For(order));
            return Judge.Of(expectation, own, now);
        }

        return orders.DistinctBy(order => order.Key).ToDictionary(order => order.Key, FindingOf);
    }

    /// <summary>The items from the first that has begun, up to the first that is beyond. Neither test turns false again.</summary>
    private static List<T> Slice<T>(List<T> sorted, Func<T, bool> hasBegun, Func<T, bool> isBeyond)
    {
        int FirstThat(Func<T, bool> holds)
        {
            var (low, high) = (0, sorted.Count);
            while (low < high)
            {
                var middle = (low + high) / 2;
                (low, high) = holds(sorted[middle]) ? (low, middle) : (middle + 1, high);
            }

            return low;
        }

        var first = FirstThat(hasBegun);
        return sorted[first..Math.Max(first, FirstThat(isBeyond))];
    }

    private IAsyncEnumerable<List<DeviceReading>> ReadAsync(Key[] devices, Interval window, CancellationToken cancel)
    {
        window = window.Until(clock.GetUtcNow() + Horizon);
        return readings.ReadByDeviceAsync(window.IsEmpty ? [] : devices, window, GoodReadings.IsWanted, cancel);
    }

    /// <summary>A state is cut where the device has changed, since the watts of a percentage change with the rating.</summary>
    private async ValueTask<List<DesiredState>> TimelineAsync(
        PastFleet fleet,
        PastDevice device,
        Interval window,
        bool withEnvelope
    )
    {
        var timeline = await fleet.TimelineAsync(
            device,
            window.Until(clock.GetUtcNow() + Horizon),
            explain: true,
            withEnvelope
        );
        return
        [
            .. timeline.SelectMany(state => device.Cut(state.Interval).Select(part => state with { Interval = part })),
        ];
    }
}

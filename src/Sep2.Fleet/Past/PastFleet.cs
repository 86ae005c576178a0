namespace Sep2.Fleet;

/// <summary>
/// The fleet as it was in a window. It keeps what it has read, so take one for a batch of work, and use it from one task
/// at a time. It reads the disk only for what has been deleted, has left memory, or has changed very often since.
/// </summary>
public sealed class PastFleet
{
    private readonly PastFleets _fleets;
    private readonly PastDevices _devices;
    private readonly PastOrders _orders;
    private readonly ModeSupport _support;
    private readonly Interval _window;
    private readonly DateTimeOffset _now;

    internal PastFleet(
        PastFleets fleets,
        PastDevices devices,
        PastOrders orders,
        ModeSupport support,
        Interval window,
        DateTimeOffset now
    )
    {
        _fleets = fleets;
        _devices = devices;
        _orders = orders;
        _support = support;
        _window = window;
        _now = now;
    }

    /// <summary>The groups, with the deleted ones of each device that has been found.</summary>
    public GroupTree Groups => _devices.Groups;

    /// <returns>Null if it has expired, or was deleted while the store had format 1.</returns>
    public ValueTask<PastDevice?> FindAsync(Key device) => FindAsync(device, _window);

    /// <summary>The devices that a control was meant for at some time from its creation to its end, in order of id.</summary>
    public async IAsyncEnumerable<PastDevice> ReachedByAsync(Control control)
    {
        var devices = Covering(control.Lifetime())._devices;
        var candidates = control.Device is null
            ? await devices.InProgramAsync(control.Program())
            : await NamedByAsync(control);
        await foreach (var device in ReachedAmongAsync(devices, candidates, control))
        {
            yield return device;
        }
    }

    /// <summary>The same for one page of a list: those whose id sorts after this one.</summary>
    public async IAsyncEnumerable<PastDevice> ReachedByAsync(Control control, string? afterDevice)
    {
        var devices = Covering(control.Lifetime())._devices;
        var candidates = control.Device is null
            ? await devices.AfterAsync(afterDevice)
            : (await NamedByAsync(control)).Where(named =>
                string.CompareOrdinal(named.Device.Id.ToString(), afterDevice) > 0
            );
        await foreach (var device in ReachedAmongAsync(devices, candidates, control))
        {
            yield return device;
        }
    }

    /// <summary>What applied to the device when, under the groups, defaults, ratings, minimum and link of that time.</summary>
    /// <param name="explain">Whether to list the orders that lost.</param>
    /// <param name="withEnvelope">False leaves its envelope out, which is most of the work.</param>
    public async ValueTask<IEnumerable<DesiredState>> TimelineAsync(
        PastDevice device,
        Interval window,
        bool explain = false,
        bool withEnvelope = true
    )
    {
        window = window.Clip(device.Registered);
        if (window.IsEmpty)
        {
            return [];
        }

        var fleet = Covering(window);
        if (fleet != this || !device.Window.Covers(window))
        {
            device = await fleet._devices.ReadAsync(device.Recorded, window);
        }

        var controls = await fleet._orders.OfAsync(device, window, withEnvelope);
        var orders = device
            .Programs.OrdersSince(controls, window.Start, _now)
            .Select(order => SinceGiven(order, device))
            .ToList();
        return Joined(device.Cut(window).SelectMany(part => Resolve(orders, device.At(part.Start), part, explain)));
    }

    /// <param name="part">The part of the window for which the device's own former values are read.</param>
    internal async ValueTask<PastDevice?> FindAsync(Key device, Interval part) =>
        await _devices.FindAsync(device) is { } recorded ? await _devices.ReadAsync(recorded, part) : null;

    /// <summary>Those of the devices that a control was meant for.</summary>
    internal async IAsyncEnumerable<PastDevice> ReachedAmongAsync(Control control, IEnumerable<Key> devices)
    {
        foreach (var key in devices)
        {
            if (await FindAsync(key, control.Lifetime()) is { } device && device.WasReachedBy(control))
            {
                yield return device;
            }
        }
    }

    /// <summary>The devices that may have been in a group or below it, in order of id.</summary>
    internal async IAsyncEnumerable<PastDevice> InProgramAsync(Key program)
    {
        foreach (var recorded in await _devices.InProgramAsync(program))
        {
            yield return await _devices.ReadAsync(recorded, _window);
        }
    }

    /// <summary>Which controls won and lost on the device in one second. Its defaults are those of today.</summary>
    /// <param name="control">It counts even if it is a segment that has been withdrawn.</param>
    internal async ValueTask<DesiredState> ContestAsync(PastDevice device, Control control, DateTimeOffset time)
    {
        var second = new Interval(time, time.AddSeconds(1));
        var entry = device.At(time);
        if (entry.Device.WhileControlled(second, _now).IsEmpty)
        {
            return new(second, []);
        }

        var controls = (await Covering(second)._orders.OfAsync(device, second)).UnionBy([control], other => other.Key);
        return Resolver.At(device.Programs.OrdersOf(controls, _now), _support.TraitsOf(entry), time);
    }

    /// <inheritdoc cref="PastOrders.SegmentsOfAsync"/>
    internal ValueTask<IEnumerable<Control>> SegmentsOfAsync(PastDevice device, Interval time) =>
        _orders.SegmentsOfAsync(device, time);

    private static async IAsyncEnumerable<PastDevice> ReachedAmongAsync(
        PastDevices devices,
        IEnumerable<RecordedDevice> candidates,
        Control control
    )
    {
        foreach (var recorded in candidates)
        {
            var device = await devices.ReadAsync(recorded, control.Lifetime());
            if (control.Device is not null || device.WasReachedBy(control))
            {
                yield return device;
            }
        }
    }

    // A control may name a start that has passed. It did not apply before it was given.
    private static Order SinceGiven(Order order, PastDevice device) =>
        order.Control is { } control && device.TimeOf(control.Created) > order.Interval.Start
            ? order.During(order.Interval.From(device.TimeOf(control.Created)))
            : order;

    /// <summary>Joins the states on both sides of each change to the device that made no difference.</summary>
    private static IEnumerable<DesiredState> Joined(IEnumerable<DesiredState> states)
    {
        DesiredState? open = null;
        foreach (var state in states)
        {
            if (open is not null && open.Interval.End == state.Interval.Start && Resolver.Continues(open, state))
            {
                open = open with
                {
                    Interval = new(open.Interval.Start, state.Interval.End),
                    Losses = [.. open.Losses.Union(state.Losses)],
                };
                continue;
            }

            if (open is not null)
            {
                yield return open;
            }

            open = state;
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    private PastFleet Covering(Interval time) => _window.Covers(time) ? this : _fleets.During(time);

    private async ValueTask<IReadOnlyList<RecordedDevice>> NamedByAsync(Control control) =>
        await _devices.FindAsync(control.Device!.Key) is { } named ? [named] : [];

    private IEnumerable<DesiredState> Resolve(List<Order> orders, DeviceEntry entry, Interval part, bool explain)
    {
        var controlled = entry.Device.WhileControlled(part, _now);
        return controlled.IsEmpty ? [] : Resolver.Resolve(orders, _support.TraitsOf(entry), controlled, explain);
    }
}

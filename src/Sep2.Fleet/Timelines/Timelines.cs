namespace Sep2.Fleet;

/// <summary>Gives the resolver a device's orders, as they stand in memory.</summary>
public sealed class Timelines(
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    ModeSupport support,
    TimeProvider clock
)
{
    private static DeviceTraits AnyMember => new(_ => true, DeviceFacts.Unknown);

    /// <summary>The device's desired states within the window, in order.</summary>
    /// <param name="further">Controls to count that are not in memory: proposed ones, or those of the past.</param>
    /// <param name="explain">Whether to list the orders that lost.</param>
    public IEnumerable<DesiredState> Of(
        DeviceEntry entry,
        Interval window,
        IEnumerable<Control>? further = null,
        bool explain = false
    )
    {
        window = WhileControlled(entry.Device, window);
        return window.IsEmpty
            ? []
            : Resolver.Resolve(OrdersOf(entry, window, further), support.TraitsOf(entry), window, explain);
    }

    /// <summary>The desired states if the device had only some of its segments, as a plant has that is told up to a horizon.</summary>
    /// <param name="segmentsWithin">Gives the segments that count within a window.</param>
    public IEnumerable<DesiredState> WithSegments(
        DeviceEntry entry,
        Interval window,
        Func<Interval, IEnumerable<Control>> segmentsWithin
    )
    {
        window = WhileControlled(entry.Device, window);
        return window.IsEmpty
            ? []
            : Resolver.Resolve(OrdersOf(entry, window, null, segmentsWithin), support.TraitsOf(entry), window);
    }

    /// <summary>The device's desired state in one second, with every order that loses.</summary>
    public DesiredState At(DeviceEntry entry, DateTimeOffset time, IEnumerable<Control>? further = null)
    {
        var second = new Interval(time, time.AddSeconds(1));
        return WhileControlled(entry.Device, second).IsEmpty
            ? new(second, [])
            : Resolver.At(OrdersOf(entry, second, further), support.TraitsOf(entry), time);
    }

    /// <summary>The control that overrides this one on the device at a time, or else the first that will.</summary>
    public Control? WinnerOver(DeviceEntry entry, Control control, DateTimeOffset time) =>
        At(entry, time).WinnerOver(control)
        ?? Of(entry, control.Interval.From(time), explain: true)
            .Select(state => state.WinnerOver(control))
            .OfType<Control>()
            .FirstOrDefault();

    /// <summary>What applies to the device while no control does.</summary>
    public ModeSet DefaultsOf(DeviceEntry entry) =>
        Resolver.At(programIndex.Of(entry).DefaultsAt(long.MaxValue), support.TraitsOf(entry), default).Modes;

    /// <summary>What applies now to a member of the group that has no other group and no orders of its own.</summary>
    public ModeSet NowIn(Group group) => StateIn(group).Modes;

    /// <inheritdoc cref="NowIn"/>
    public DesiredState StateIn(Group group)
    {
        var now = clock.GetUtcNow();
        var programs = programIndex.OfMember(group);
        var orders = programs.OrdersOf(programs.ControlsBearingOn(now), now);
        return Resolver.At(orders, AnyMember, now);
    }

    /// <summary>What applies to such a member while no control does.</summary>
    public DesiredState DefaultsIn(Group group) =>
        Resolver.At(programIndex.OfMember(group).DefaultsAt(long.MaxValue), AnyMember, default);

    /// <summary>The desired states if the device's link carried every limit and switch. What the server grants must keep them all.</summary>
    internal IEnumerable<DesiredState> KeepingEveryLimit(DeviceEntry entry, Interval window) =>
        Resolver.Resolve(
            OrdersOf(entry, window, null),
            support.TraitsOf(entry) with
            {
                KeepsEveryLimit = true,
            },
            window
        );

    private Interval WhileControlled(Device device, Interval window) =>
        device.WhileControlled(window, clock.GetUtcNow());

    private IEnumerable<Order> OrdersOf(
        DeviceEntry entry,
        Interval window,
        IEnumerable<Control>? further,
        Func<Interval, IEnumerable<Control>>? segmentsWithin = null
    )
    {
        var programs = programIndex.Of(entry);
        var controls = programs.ControlsBearingOn(window.Start);
        var bearing = controls.WindowBearingOn(window);
        var segments = segmentsWithin?.Invoke(bearing) ?? seriesIndex.SegmentsOf(entry, bearing);
        var all = controls.Concat(segments).UnionBy(further ?? [], control => control.Key);
        return programs.OrdersSince(all, window.Start, clock.GetUtcNow());
    }
}

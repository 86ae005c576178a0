namespace Sep2.OpenAdr;

/// <summary>A VTN's standing orders at one moment, and what each event has to do with them.</summary>
internal sealed class OrderPlan
{
    private readonly Dictionary<string, LiveEvent> _live = [];

    public OrderPlan(FleetView fleet, VtnOptions options, IEnumerable<FollowedEvent> events, DateTimeOffset now)
    {
        var matcher = new TargetMatcher(fleet, options);
        Events = [.. events.Where(followed => followed.IsWanted)];
        foreach (var followed in Events.Where(followed => followed.IsLiveAt(now)))
        {
            _live[followed.Record.Id] = new(
                followed,
                followed.Meaning!,
                matcher.Select(followed.Meaning!.Wire.Targets)
            );
        }

        if (fleet.Groups.Find(options.Group) is not { } group)
        {
            Fault = $"There is no group '{options.Group}'.";
            return;
        }

        var planner = new OrderPlanner(fleet, options, group, [.. _live.Values], now.WholeSeconds());
        Orders = planner.Orders;
        Valid = new(now.WholeSeconds(), planner.ReviewAt);
    }

    public IReadOnlyList<FollowedEvent> Events { get; }

    public StandingOrders Orders { get; } = new();

    /// <summary>The time in which it holds, unless an event or the fleet changes.</summary>
    public Interval Valid { get; } = Interval.Always;

    /// <summary>Why nothing can be ordered.</summary>
    public string? Fault { get; }

    /// <returns>Null for an event that had no orders to come.</returns>
    public LiveEvent? LiveOf(FollowedEvent followed) => _live.GetValueOrDefault(followed.Record.Id);
}

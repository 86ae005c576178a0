namespace Sep2.Fleet;

/// <summary>
/// All that a north-bound source asks for from now on, for a protocol that tells a state and gives no commands. Whatever
/// the source has ordered before and is not here is withdrawn. Steps are in order of time, and none has ended.
/// </summary>
public sealed class StandingOrders
{
    /// <summary>The source's layer of each site's envelope, by the device's key.</summary>
    public Dictionary<Key, List<ModeSteps>> Envelopes { get; } = [];

    /// <summary>Each applies to every device of its recipient alike.</summary>
    public List<(Recipient Recipient, ModeSteps Steps)> Controls { get; } = [];

    /// <summary>The power that each group is to deliver as a whole.</summary>
    public Dictionary<Id<Group>, IReadOnlyList<ScheduleStep>> Targets { get; } = [];

    public List<PriceSteps> Prices { get; } = [];
}

public sealed record ModeSteps(Mode Mode, IReadOnlyList<ScheduleStep> Steps);

/// <param name="Steps">Prices per kWh. A positive one is a cost to the customer.</param>
public sealed record PriceSteps(
    Recipient Recipient,
    Currency Currency,
    PriceKind Kind,
    IReadOnlyList<ScheduleStep> Steps
);

/// <summary>A group, or one member of it.</summary>
public sealed record Recipient(Reference<Group> Group, Reference<Device>? Device = null);

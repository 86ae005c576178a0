namespace Sep2.Stations;

/// <summary>A north-bound party that gives orders to one group, and the authority that its orders have.</summary>
/// <param name="Name">Its orders and its memory are stored under this name, so no two sources may share it.</param>
public abstract record OrderSource(string Name, Id<Group> Group)
{
    public bool ReadOnly { get; init; }

    /// <summary>The rank of its set-points and schedules. Null takes the group's.</summary>
    public byte? Primacy { get; init; }

    /// <summary>Its limits and off-switches are binding, and keep each member's lawful minimum.</summary>
    public bool Binding { get; init; }

    /// <summary>How long a set-point holds unless it is replaced. Null is for ever.</summary>
    public TimeSpan? Validity { get; init; }

    /// <summary>The members to load first, in order.</summary>
    public IReadOnlyList<Id<Device>> MeritOrder { get; init; } = [];

    /// <summary>What refusals and the descriptions of its orders call it, such as "station".</summary>
    internal abstract string Kind { get; }
}

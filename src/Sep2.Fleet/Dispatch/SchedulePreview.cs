namespace Sep2.Fleet;

/// <summary>What a schedule would ask of a group, beside what its members are rated for.</summary>
/// <param name="Replaces">The schedules that it would replace where they overlap.</param>
public sealed record SchedulePreview(
    Id<Group> Group,
    DateTimeOffset Start,
    DateTimeOffset? End,
    int Values,
    decimal MinW,
    decimal MaxW,
    int DeviceCount,
    decimal RatedW,
    decimal RatedChargeW,
    IReadOnlyList<Id<Schedule>> Replaces
);

using System.Text.Json.Serialization;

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
)
{
    /// <summary>How far the members could meet it.</summary>
    [JsonIgnore]
    public IReadOnlyList<Allotment> Allotments { get; init; } = [];

    /// <summary>What the members would deliver, and any shortfall.</summary>
    public IReadOnlyList<AllotmentView> Intervals => [.. Allotments.Select(AllotmentView.Of)];

    /// <summary>The members that would be planned without knowing their charge.</summary>
    public WithoutCharge? WithoutCharge => WithoutCharge.Of(Allotments);

    /// <summary>The members whose share would have them draw less than their lawful minimum.</summary>
    public BelowMinimum? BelowMinimum => BelowMinimum.Of(Allotments);
}

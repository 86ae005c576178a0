namespace Sep2.Fleet;

/// <summary>How far a group can meet its target during one interval.</summary>
/// <param name="AllottedW">The shares, and what members do under controls that outrank them.</param>
/// <param name="OfflineW">The part of that which rests on members that have dropped out.</param>
public sealed record Allotment(Key Schedule, Interval Interval, decimal TargetW, decimal AllottedW, decimal OfflineW)
{
    /// <summary>The shortfall has the sign of the power that is missing.</summary>
    public decimal ShortfallW => TargetW - AllottedW;

    /// <summary>The members whose share has them draw less than their lawful minimum.</summary>
    public IReadOnlyList<Id<Device>> BelowMinimum { get; init; } = [];

    /// <summary>The members that may store energy, but are planned without knowing their charge. They are in order of id.</summary>
    public IReadOnlyList<Id<Device>> WithoutCharge { get; init; } = [];
}
